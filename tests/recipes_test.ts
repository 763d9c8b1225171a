// The recipes that need real programs. tests/docs_test.ts runs the others.
import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { installFromNpm } from "../scripts/npm_tools.ts";
import { ANY, Project, ROOT, unixTest } from "./support/project.ts";
import { freePort } from "./support/running.ts";
import { assertFree } from "./support/server.ts";

const json = JSON.stringify;

function recipe(heading) {
  const section = Deno.readTextFileSync(join(ROOT, "docs/recipes.md")).split(`\n## ${heading}\n`)[1];
  return /^```ts\n([^]*?)^```/m.exec(section)[1];
}

unixTest("the install stamp installs once, and again when the packages are gone", async () => {
  await using project = new Project(undefined, {
    "dutyfile.ts": recipe("An install stamp"),
    "package.json": json({ dependencies: { dep: "file:dep" }, scripts: { test: "test -e node_modules/dep" } }),
    "dep/package.json": json({ name: "dep", version: "1.0.0" }),
    ".npmrc": "offline=true\naudit=false\n",
  });
  await project.setUp("npm install --package-lock-only");
  await project.expect("test", { stdout: "✓ npm ci\n✓ npm test\n" });
  await project.expect("test", { stdout: "✓ install: up to date\n✓ npm test\n" });
  project.remove("node_modules");
  await project.expect("test", { stdout: "✓ npm ci\n✓ npm test\n" });
}, ["npm"]);

unixTest("incremental tsc writes only what changed, and everything once dist is gone", async () => {
  await using project = new Project(undefined, {
    "dutyfile.ts": recipe("Incremental tsc"),
    "tsconfig.json": json({ compilerOptions: { rootDir: "src", types: [] }, include: ["src"] }),
    "package-lock.json": "{}",
    "src/a.ts": "export const a = 1;",
    "src/b.ts": "export const b = 1;",
  });
  Deno.symlinkSync(await installFromNpm("tsc", { typescript: "7.1.2" }), project.path("node_modules"));
  const written = () => Number(Deno.statSync(project.path("dist/b.js")).mtime);
  await project.expect("build", { stdout: /^✓ tsc/ });
  await project.expect("build", { stdout: "✓ build: up to date\n" });
  const first = written();
  project.write("src/a.ts", "export const a = 2;");
  await project.expect("build", { stdout: /^✓ tsc/ });
  assert(project.read("dist/a.js").includes("2"));
  assertEquals(written(), first);
  project.remove("dist");
  await project.expect("build", { stdout: /^✓ tsc/ });
  assert(project.exists("dist/b.js"));
}, ["npm"]);

unixTest("the dev servers start in order, and stop after the tests or at Ctrl-C", async () => {
  const port = freePort();
  await using project = new Project(undefined, {
    "dutyfile.ts": recipe("Dev servers").replace("3000", port),
    "api/main.js": `require("http").createServer((_, response) => response.end()).listen(${port}, "127.0.0.1");`,
    "vite.config.ts": "",
    "bin/vite": `#!/bin/sh\nnode -e 'fetch("http://127.0.0.1:${port}")' && echo ready in 1 ms && exec sleep 600`,
    "bin/playwright": "#!/bin/sh\necho tested >> log",
  });
  await project.expect("e2e", { stdout: ANY });
  assertEquals(project.log, ["tested"]);
  assertFree(port);
  const running = project.start("dev");
  await running.prints("[web] ready in");
  running.signalGroup("SIGINT");
  assertEquals((await running.done).code, 130);
  assertFree(port);
}, ["node"]);
