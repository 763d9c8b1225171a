import { assertEquals, assertThrows } from "@std/assert";
import { Expansion } from "../../src/load/env_expansion.ts";
import { parseEnvFile } from "../../src/load/env_file.ts";
import { ANY, Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

function expanded(text, outer = {}) {
  const templates = parseEnvFile(text, "\0").map(([name, text]) => ({ name, text })).reverse();
  return new Expansion(templates, (name) => outer[name]).valueOf("X");
}

Deno.test("an env file's references are expanded, and nothing else", () => {
  for (
    const [text, value] of [
      ["A=1\nX=$A-${A}0-$A0", "1-10-"],
      ["X=${A}\nA=later", "later"],
      ["A=\nX=${A:-${B:-b}}|${A-a}|${C-c}", "b||c"],
      ["A=1\nX='$A'", "$A"],
      ['A=1\nX="\\$A $A"', "$A 1"],
      ["A=1\nX=\\$A", "$A"],
      ["A='$B'\nB=1\nX=$A", "$B"],
      ["X=1\nX=${X}2", "12"],
      ["X=a$Y\nY=b$X", "ab"],
      ["X=$(touch it) `id` $1 $", "$(touch it) `id` $1 $"],
      ["REAL=file\nX=$REAL", "$real"],
    ]
  ) assertEquals(expanded(text, { REAL: "$real" }), value, text);
  assertThrows(() => expanded("X=${A:-b"), Error, "X of an env file has a ${ that is not closed");
  for (const text of ["X=${A:?set it}", "X=${A"]) assertThrows(() => expanded(text), Error, "is neither ${NAME} nor");
  const bomb = Array.from({ length: 40 }, (_, i) => `A${i}=$A${i + 1}$A${i + 1}\n`).join("");
  assertThrows(() => expanded(`X=$A0\n${bomb}`), Error, "grows without end");
});

unixTest("expansion agrees with the shell", async () => {
  const random = new Random(8);
  const piece = (depth) =>
    random.pick([
      () => random.pick(["a", "/", " ", "-", "\\$", ":"]),
      () => random.pick(["$SET/", "${EMPTY}", "${UNSET}", "$SET_"]),
      () =>
        `\${${random.pick(["SET", "EMPTY", "UNSET"])}${random.pick([":-", "-"])}${depth > 0 ? value(depth - 1) : "d"}}`,
    ])();
  const value = (depth) => [1, 2, 3].map(() => piece(depth)).join("");
  const lines = Array.from({ length: 200 }, () => `X="${value(2)}"`);
  await using project = new Project();
  const env = { SET: "s", EMPTY: "" };
  const { stdout } = await project.shell(lines.map((line) => `${line}; printf '%s\\n' "$X"`).join("\n"), { env });
  assertEquals(lines.map((line) => expanded(line, env)), stdout.split("\n").slice(0, -1));
});

unixTest("tasks.expandEnv holds wherever it is set, and without it a failure points the value out", async () => {
  const dutyfile = (tasks) =>
    `export const config = { envFile: ".env", tasks: ${tasks} };
    export const show = duty({ capture: "none", silent: true }, "echo $URL");
    export const fail = duty({}, "exit 3");`;
  await using project = new Project(dutyfile("{}"), { ".env": "HOST=db\nURL=pg://${HOST}:${PORT:-5}\nPASS=a$b" });
  await project.expect("show", { stdout: "pg://${HOST}:${PORT:-5}\n" });
  const hint = /the value of URL in an env file looks unexpanded.* tasks.expandEnv\n/;
  await project.expect("fail", { code: 3, stdout: ANY, stderr: hint });
  await project.expect("--debug show", { stdout: ANY, stderr: hint });
  await project.expect("--set tasks.expandEnv=true show", { stdout: "pg://db:5\n" });
  await project.expect("show --set tasks.expandEnv=true", { stdout: "pg://db:5\n" });
  project.dutyfile(dutyfile("{ expandEnv: true }"));
  await project.expect("show", { env: { HOST: "real" }, stdout: "pg://real:5\n" });
  await project.expect("fail", { code: 3, stdout: ANY });
  project.write("more.env", "HOST=flag");
  await project.expect("--env-file more.env show", { stdout: "pg://flag:5\n" });
  project.write("sub/.env", "URL=$URL/sub");
  project.dutyfile(`${dutyfile("{ expandEnv: true }")}
    export const sub = collection({ show }, { root: "sub", config: { envFile: ".env" } });`);
  await project.expect("sub.show", { stdout: "pg://db:5/sub\n" });
});
