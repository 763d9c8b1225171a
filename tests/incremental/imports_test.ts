import { assertEquals } from "@std/assert";
import { relative, toFileUrl } from "@std/path";
import { modulesOf } from "../../src/runtime/module_resolver.ts";
import { scanImports } from "../../src/runtime/imports.ts";
import { Project, unixTest } from "../support/project.ts";

function scanned(project, name = "main.ts") {
  const { local, computed } = modulesOf(toFileUrl(project.path(name)).href);
  const found = [...local.keys()].slice(1).map((path) => relative(project.root, path).replaceAll("\\", "/"));
  return computed ? "computed" : found.join();
}

Deno.test("imports are found in every form, and only a computed one is a doubt", async () => {
  const names = ["a.ts", "b.ts", "c.ts", "d.json", "e.ts", "f.ts", "g.ts"];
  await using project = new Project(undefined, {
    ...Object.fromEntries(names.map((name) => [name, ""])),
    "main.ts": `import "./a.ts"; import {\n x,\n} from /* c */ './b.ts'; export * as n from"./c.ts";
      import d from "./d.json" with { type: "json" }; await import(\n \`./e.ts\`); import p from "npm:p";
      // import(nothing) and import "commented";
      import
        * as odd from "./g.ts";`,
    "e.ts": 'import "./main.ts"; import "./f.ts";',
    "computed.ts": "await import(`./${name}.ts`);",
  });
  const scan = (name) => scanImports(toFileUrl(project.path(name)).href);
  const { local, packages, computed } = scan("main.ts");
  assertEquals([[...local.keys()].sort(), [...packages], computed], [
    [...names, "main.ts"].map((name) => project.path(name)),
    ["npm:p"],
    undefined,
  ]);
  assertEquals(scan("computed.ts").computed, project.path("computed.ts"));
});

Deno.test("modules are found however they are loaded", async () => {
  await using project = new Project(undefined, {
    "a.ts": "",
    "it's.ts": "",
    "b.cjs": 'require("./lib");',
    "lib/index.js": "",
    "notes.txt": 'import "./a.ts"; import(this)',
    "package.json": JSON.stringify({ imports: { "#a": { deno: "./a.ts" }, "#lib/*": "./lib/*.js" } }),
  });
  for (
    const [code, expected] of [
      ['import "./a";', "a.ts"],
      ['import "./a.js";', "a.ts"],
      [`import "./it's.ts";`, "it's.ts"],
      ['const text = "made from " + x; import "./a.ts";', "a.ts"],
      ['import notes from "./notes.txt" with { type: "text" };', "notes.txt"],
      ['import "#a"; import "#lib/index";', "a.ts,lib/index.js"],
      ['const require = createRequire(import.meta.url); require("./b.cjs");', "b.cjs,lib/index.js"],
      ['const b = createRequire(import.meta.url)("./b.cjs");', "b.cjs,lib/index.js"],
      ['new Worker(new URL("./a.ts", import.meta.url), { type: "module" });', "a.ts"],
      ['new Worker(\n import.meta.resolve("./a.ts"), { type: "module" });', "a.ts"],
      ['run("node -e require(name)"); /* We import (and check) it. */', ""],
      ["new Worker(/* untracked */ url);", ""],
      ["new Worker(`data:text/javascript,${code}`);", ""],
      ["new Worker(url);", "computed"],
      ["new Worker(head + f(), { eval: true });", ""],
      ["new Worker(new URL(name, import.meta.url));", "computed"],
      ["await import (name);", "computed"],
      ["const require = createRequire(import.meta.url); require(name);", "computed"],
      ['const load = createRequire(import.meta.url); load("./b.cjs");', "computed"],
    ]
  ) {
    project.write("main.ts", code);
    assertEquals(scanned(project), expected, code);
  }
});

unixTest("a package that is linked into node_modules is local code, and an installed one is not", async () => {
  await using project = new Project(undefined, {
    "main.ts": 'import "@my/linked"; import "@my/linked/extra/b"; import "installed";',
    "linked/package.json": JSON.stringify({ exports: { ".": { import: "./a.js" }, "./extra/*": "./more/*.js" } }),
    "linked/a.js": "",
    "linked/more/b.js": "",
    "node_modules/@my/other": "",
    "node_modules/installed/index.js": 'import "./inner.js";',
    "node_modules/installed/inner.js": "",
  });
  Deno.symlinkSync("../../linked", project.path("node_modules/@my/linked"));
  assertEquals(scanned(project), "linked/a.js,linked/more/b.js");
  assertEquals(scanned(project, "node_modules/installed/index.js"), "node_modules/installed/inner.js");
});
