// Namespaces with a `root`.
import { assertEquals } from "@std/assert";
import { portableScenario } from "../support/portable.ts";
import { lines, PRELUDE, Project, refused, scenario } from "../support/project.ts";

const NEAR = `const near = (path) => path.slice(Deno.cwd().length).replaceAll("\\\\", "/") || ".";`;
const PACKAGE = `${PRELUDE} ${NEAR}
  export const description = "A package.", config = { name: "package" };
  export const clean = duty({ silent: true }, portable("remove dist"));
  export const where = duty(async (ctx) => console.log(near(ctx.cwd), near(ctx.path("dist", "a")),
    near(await ctx.read(portable("pwd"), { workdir: "dist" }))));
  export const moves = duty(async (ctx) => { using _ = ctx.cd("dist");
    await ctx.run(() => console.log(near(Deno.cwd())), { capture: "none", silent: true });
    await deep.members.where.run(); console.log(near(ctx.cwd)); });
  export const deep = collection({ where: duty((ctx) => console.log(near(ctx.cwd), ctx.config.name)) },
    { root: "dist" });
  export const build = duty({ inputs: ["src"], outputs: ["out"], title: "Building" }, portable("join out src"));
  export const helper = duty(() => duty((ctx) => console.log(near(ctx.cwd))).run());
  export default where;`;
const DUTYFILE = `import * as module from "./package.ts"; ${NEAR}
  export const a = collection(module, { root: "a" }), b = collection(module, { root: "b" });
  export const gone = collection(module, { root: "gone" });
  export const both = duty({ workdir: "dist", env: { A: 1 }, pre: ["a.where", "b.where"] });
  export const top = duty((ctx) => console.log(near(ctx.cwd), ctx.config.run.workdir));
  export const c = collection({ go: duty({ workdir: "dist", pre: [top] }) }, { root: "a" });`;
const FILES = { "package.ts": PACKAGE, "dist/x": "", "a/dist/x": "", "b/dist/x": "", "a/src": "a", "b/src": "b" };

portableScenario("a namespace's root is the folder of its commands, globs and ctx.cwd", DUTYFILE, {
  "a b.where": lines("/a /a/dist/a /a/dist", "/b /b/dist/a /b/dist"),
  both: lines("/a /a/dist/a /a/dist", "/b /b/dist/a /b/dist"),
  "c.go": ". undefined\n",
  "b.helper a.helper": lines("/b", "/a"),
  "--parallel b.moves top": { stdout: /^(?=[^]*\[b.moves\] \.\n)(?=[^]*\/b\/dist package\n\/b\/dist\n)/ },
  "a.build b.build a.build": lines("✓ Building", "✓ Building", "✓ a.build: up to date"),
  "gone.clean": refused(/not found: .*gone/),
  "-l -D1": { stdout: /^ {2}a +A package\./m },
}, FILES);

Deno.test("a package's clean leaves the project's files alone", async () => {
  await using project = new Project(DUTYFILE, FILES);
  await project.expect("a.clean");
  assertEquals(["dist", "a/dist", "b/dist"].map((name) => project.exists(name)), [true, false, true]);
});

const tool = (text) => `#!/bin/sh\necho ${text}`;
scenario(
  "PATH has each node_modules/.bin from the command's folder upward",
  `const options = { capture: "none", silent: true };
  export const web = collection({ go: duty(options, "tool", ["tool"], "hoisted") }, { root: "web" });
  export const go = duty({ ...options, workdir: "web" }, "tool"), top = duty(options, "tool");`,
  { "web.go go top": lines("web", "web", "hoisted", "web", "top") },
  {
    "node_modules/.bin/tool": tool("top"),
    "node_modules/.bin/hoisted": tool("hoisted"),
    "web/node_modules/.bin/tool": tool("web"),
  },
);

portableScenario(
  "a namespace with a root may have env files of its own",
  `export const config = { envFile: ".env" };
  const show = duty(async (ctx) => console.log(await ctx.read(portable("env A", "env B"))));
  export const top = duty({ pre: [show] }),
    web = collection({ go: duty({ pre: [show] }) }, { root: "web", config: { envFile: ".env" } });`,
  [["web.go top", lines("web", "top", "top", "top")], ["web.go", { env: { A: "real" }, stdout: lines("real", "top") }]],
  { ".env": "A=top\nB=top", "web/.env": "A=web" },
);

portableScenario(
  "their variables outdate a duty also where the shell has set them",
  `const go = duty({ inputs: [".env"], title: "T" }, "exit 0");
  export const web = collection({ go }, { root: "web", config: { envFile: ".env" } });`,
  [["one", "✓ T\n"], ["one", "✓ web.go: up to date\n"], ["two", "✓ T\n"]].map((
    [A, stdout],
  ) => ["web.go", { env: { A }, stdout }]),
  { "web/.env": "A=web" },
);

portableScenario(
  "under --dry, ctx.cd enters a folder that a command would have made",
  `export const go = duty(async (ctx) => {
    await ctx.run("mkdir build");
    { using _ = ctx.cd("build"); await ctx.run("make");
      console.log(ctx.cwd.endsWith("build"), await ctx.read("ls") === ""); }
    console.log(ctx.cwd === Deno.cwd());
  });`,
  { "--dry go": lines("mkdir build", "make", "ls", "true true", "true") },
);
