import { assertThrows } from "@std/assert";
import { parseJsonc } from "../../src/core/jsonc.ts";
import { parseEnvFile } from "../../src/load/env_file.ts";
import { Project, refused } from "../support/project.ts";

const SHOW = `export const show = duty((ctx) => console.log(JSON.stringify(ctx.config.my)));`;
const rows = (count, row) => Array.from({ length: count }, (_, i) => `${row(i)}\n`).join("");
const ninefold = (first) => `a0: &a0 ${first}\n${rows(9, (i) => `a${i + 1}: &a${i + 1} [${`*a${i}, `.repeat(9)}]`)}`;

Deno.test("a runaway config or env file is refused by name", async () => {
  const deep = "values are nested more than 100 levels deep";
  await using project = new Project(SHOW, { ".env": "" });
  for (
    const [name, text, message] of [
      ["duty.yaml", ninefold("1"), "the file expands to more than 100000 values"],
      ["duty.yaml", ninefold("x".repeat(10_000)), "the file expands to more than 4 MiB"],
      ["duty.yaml", "a: &a { b: *a }", deep],
      ["duty.yaml", `a: ${"[".repeat(100_000)}`, deep],
      ["duty.yaml", `a0: &a0 {}\n${rows(9000, (i) => `a${i + 1}: &a${i + 1} { <<: *a${i}, k${i}: 1 }`)}`, "has 9000"],
      ["duty.json", `${'{"a":'.repeat(100_000)}1${"}".repeat(100_000)}`, deep],
      ["duty.json", " ".repeat(2 ** 22 + 1), "the file is larger than 4 MiB"],
      ["duty.toml", `${"a.".repeat(100_000)}a = 1`, deep],
      ["duty.toml", rows(100_001, (i) => `k${i} = 1`), "the file expands to more than 100000 values"],
      [".env", rows(10_001, (i) => `V${i}=1`), "the file sets more than 10000 variables"],
      [".env", "#".repeat(2 ** 22 + 1), "the file is larger than 4 MiB"],
    ]
  ) {
    project.write(name, text);
    await project.expect("--env-file .env show", refused(new RegExp(`^duty: ${name}: .*${message}\n$`)));
    if (name !== ".env") project.remove(name);
  }
});

Deno.test("aliases in ordinary use are within the limits", async () => {
  const text = `base: &base { a: 1, glob: "*.ts" }\n${rows(500, (i) => `k${i}: *base`)}my: { <<: *base, a: 2 }`;
  await using project = new Project(SHOW, { "duty.yaml": text });
  await project.expect("show", { stdout: '{"a":2,"glob":"*.ts"}\n' });
});

Deno.test("merges of merges do not hold up the reading of a variable", async () => {
  const merges = rows(40, (i) => `a${i + 1}: &a${i + 1} { <<: [*a${i}, *a${i}] }`);
  await using project = new Project(SHOW, { "duty.yaml": `a0: &a0 { A: 1 }\n${merges}run: { env: *a40 }\nmy: 1` });
  await project.expect("show", { stdout: "1\n" });
});

Deno.test("a fault at the end of a very long file is found", () => {
  const many = 200_000;
  assertThrows(() => parseJsonc(`[\n${"1,\n".repeat(many)}oops]`), SyntaxError, `line ${many + 2}:`);
  for (const piece of ["/* ", '\\"', ", "]) {
    assertThrows(() => parseJsonc(`\n"${piece.repeat(many)}`), Error, "line 2:");
  }
  assertThrows(() => parseJsonc(`{}\n${"/* ".repeat(many)}`), SyntaxError, "line 2:");
  for (const start of ["", "export", "A=", 'A="']) {
    assertThrows(() => parseEnvFile(`B=1\n${start}${" ".repeat(many)}'`), Error, "line 2:");
  }
});
