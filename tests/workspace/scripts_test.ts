import { assert, assertEquals } from "@std/assert";
import { join } from "@std/path";
import { ANY, assertOutcome, lines, Project, ROOT, unixTest } from "../support/project.ts";
import { isAlive } from "../support/running.ts";
import { json } from "./monorepo.ts";

const workspaceOf = (duties) => `import { workspace } from "@x/duty"; export default workspace((pkg) => (${duties}));`;

unixTest("a script runs as npm would run it", async () => {
  const show = "env | grep -E '^(npm_package_|npm_lifecycle_|INIT_CWD)' | sort >> ../log; tool";
  await using project = new Project(workspaceOf('{ go: pkg.script("go"), none: pkg.script("none") }'), {
    "package.json": json({ workspaces: ["a"] }),
    "a/package.json": json({
      name: "@x/a",
      version: "1.2.3",
      config: { port: 80, deep: { on: false, list: ["x"] } },
      scripts: { prego: show, go: show, postgo: show },
    }),
    "node_modules/.bin/tool": '#!/bin/sh\necho "$PWD $# $1" >> ../log',
  });
  assertOutcome(await project.spawn(["npm", "run", "-s", "-w", "a", "go", "--", "$(x) y"]).done, {});
  const byNpm = project.log;
  project.remove("log");
  project.write("bin/npm", "#!/bin/sh\nexit 9");
  await project.expect(["go", "--", "$(x) y"], { stdout: /^(✓ a.go: env .*\n){3}$/ });
  assertEquals(project.log, byNpm);
  await project.expect("none", { stderr: "duty: none: nothing to do, as no member has this duty\n" });
}, ["npm"]);

Deno.test("a Deno task runs with its dependencies, and a failure carries the member's name", async () => {
  await using project = new Project(workspaceOf('{ go: pkg.script("go") }'), {
    "deno.json": json({ workspace: ["a"] }),
    "a/deno.json": json({
      tasks: { first: "echo first", go: { command: "echo second && exit 3", dependencies: ["first"] } },
    }),
  });
  await project.expect("go", { code: 3, stdout: lines("✗ a.go: deno task go (3)", "  first", "  second") });
});

unixTest("more servers than job slots start, and Ctrl-C leaves none", async () => {
  const names = ["a", "b", "c", "d", "e"];
  const dev = "sleep 600 & echo $! $$ > pids; echo up; wait";
  await using project = new Project(workspaceOf('{ dev: pkg.script("dev", { service: true }) }'), {
    "package.json": json({ workspaces: ["*"] }),
    ...Object.fromEntries(names.map((name) => [`${name}/package.json`, json({ scripts: { dev } })])),
  });
  const running = project.start("-j2 dev");
  for (const name of names) await running.prints(`[${name}.dev] up\n`);
  running.signalGroup("SIGINT");
  assertOutcome(await running.done, { code: 130, stdout: ANY, stderr: ANY });
  assertEquals(names.flatMap((name) => project.read(`${name}/pids`).trim().split(" ")).filter(isAlive), []);
});

unixTest("the example workspace builds, tests and rests", async () => {
  await using project = new Project();
  await project.setUp('cp -R "$EXAMPLE"/. . && rm -rf .duty packages/*/dist', {
    env: { EXAMPLE: join(ROOT, "examples/workspace") },
  });
  await project.expect("test", { stdout: /^✓ greeting.build: .*\n(✓ (app.build|app.test|greeting.test): .*\n){3}$/ });
  await project.expect("test", { stdout: "✓ 4 duties: up to date\n" });
  project.write("packages/greeting/src/greeting.txt", "Bye");
  const { stdout } = await project.expect("app.test", { code: 1, stdout: ANY });
  assert(stdout.includes("✗ app.test: "), stdout);
});
