import { assertEquals } from "@std/assert";
import { exactImports } from "../../src/runtime/lexed_imports.ts";
import { importsOf } from "../../src/workspace/deno_imports.ts";
import { readPackageFolder } from "../../src/workspace/manifests.ts";
import { Project } from "../support/project.ts";
import { Random } from "../support/random.ts";

function found(code, path = "main.ts") {
  const { specifiers, hasComputedImport, isUnlexed } = exactImports(code, path);
  return isUnlexed ? "unlexed" : hasComputedImport ? "computed" : specifiers.join();
}

/** Statements, and what each imports. */
const STATEMENTS = [
  ['import a, { type B } from "a";', "a"],
  ['import /* "x" */ * as a // from "x"\n from\n"a";', "a"],
  ['export { a as "b c" } from "a";', "a"],
  ['import a from "a" with { type: "json" };', "a"],
  ['import a = require("a");', "a"],
  ["await import(/* c */ `a`, { with: {} });", "a"],
  ['await import("\\u0061");', "a"],
  ['const t = `${await import("a")} import("x") ${`\n// ${await import("b")}`}`;', "a,b"],
  ["run(`node -e \"require('./x'); import(process.argv[1])\"`);", ""],
  ["run(\"import x from 'x'\");", ""],
  ['/* import "x" */ // import("x")\n', ""],
  ['const r = /["\'`]import\\("x"\\)[/]/;', ""],
  ['if (a) /"/.test(b);', ""],
  ['const n = a! / 2, m = f()! / b / 2; import("a"); if (!/"/.test(c));', "a"],
  ["const n = a / 2 / b++ / 2;", ""],
  ['db.import(name); Array.from("x"); const o = { import: 1, from: "x" };', ""],
  ["@sealed class A<T> { #a: Map<string, T[]> = new Map(); }", ""],
  ['new threads.Worker("a"); new Worker(URL.createObjectURL(blob));', "a"],
];

Deno.test("only code imports, in any order of statements", () => {
  for (const [code, expected] of STATEMENTS) assertEquals(found(code), expected, code);
  const random = new Random(5);
  for (let i = 0; i < 300; i++) {
    const picked = Array.from({ length: 5 }, () => random.pick(STATEMENTS));
    const code = picked.map(([code]) => code).join(random.pick([" ", "\n", "\r\n"]));
    const expected = picked.map(([, names]) => names).filter(Boolean).join();
    assertEquals(found(code, random.pick(["a.ts", "a.tsx"])), expected, code);
  }
});

Deno.test("what cannot be read, or known, is a doubt", () => {
  for (
    const [code, expected, path] of [
      ['const a = <p title="it\'s">Don\'t import("x") {import("a")}</p>;', "a", "a.tsx"],
      ['const f = <T,>(a: T) => a, g = <T extends A>(a: T) => import("a");', "a", "a.tsx"],
      ["/** @jsxImportSource a */ export const p = <p />;", "a/jsx-runtime", "a.jsx"],
      ['const a = <Type>b; import("a");', "a"],
      ['const n = a as B<C> / 2; import("./a");', "unlexed"],
      ['const t = `never closed; import("a");', "unlexed"],
      ['import("./" + name);', "computed"],
      ["import(`./${name}`);", "computed"],
      ["import(/* untracked */ name);", ""],
      ['const load = new Function("name", "return import(name)");', "computed"],
      ['import { createRequire as make } from "node:module";', "computed"],
      ["const load = require;", "computed", "a.cjs"],
      ["exports.a = require(name);", "computed", "a.js"],
      ['new Worker(join(folder, "a.ts"));', "computed"],
    ]
  ) assertEquals(found(code, path), expected, code);
});

Deno.test("what a command imports is no code of the dutyfile, and a module that cannot be read means a run", async () => {
  await using project = new Project(
    `export const build = duty({ inputs: ["src"], outputs: ["out.js"], clean: true }, () => Deno.copyFile("src", "out.js"));
    export const smoke = duty({}, \`node -e "require('./out.js'); import(process.argv[1])"\`);
    import "./more.ts";`,
    { "more.ts": "" },
  );
  for (const text of ["1", "2"]) {
    project.write("src", text);
    await project.expect("build");
  }
  await project.expect("--why build", { stdout: "✓ build: up to date\n" });
  project.write("more.ts", 'export const f = (a) => a as Array<1> / 2 + import("./more.ts");');
  await project.expect("--why build", { stdout: /the imports of more.ts cannot be read/ });
});

Deno.test("a Deno member's edges come from its code, whatever its strings and comments look like", async () => {
  await using project = new Project(undefined, {
    "deno.json": "{}",
    "a.ts": 'const glob = `\n/*`; await import("@a/one"); /* import "@a/no" */ const text = \'import "@a/no"\';',
    "b.ts": 'import // Why\n "@a/two"; import(`@a/three/${name}`);',
    "c.svelte": `<p>Don't</p><script>import "@a/four";</script>`,
  });
  const member = readPackageFolder(project.root, project.root);
  const targets = importsOf(member, member, new Set()).map(({ target }) => target);
  assertEquals(targets, ["@a/one", "@a/two", "@a/three", "@a/four"]);
});
