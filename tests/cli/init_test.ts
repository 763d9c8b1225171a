import { assert, assertEquals, assertMatch, assertNotMatch } from "@std/assert";
import { join } from "@std/path";
import { ANY, assertOutcome, DENO, Project, refused, ROOT, TESTED, unixTest } from "../support/project.ts";

const json = JSON.stringify;

async function initialised(files) {
  const project = new Project(undefined, files);
  const { stdout } = await project.expect("--init", { stdout: /^Wrote dutyfile.ts/ });
  return Object.assign(project, { advice: stdout });
}

async function namesIn(project) {
  const { stdout } = await project.expect("--list", { stdout: ANY });
  return stdout.match(/^ {2}\S+/gm).map((name) => name.trim()).sort();
}

async function assertTypeChecks(project) {
  const config = join(TESTED, "deno.json");
  assertOutcome(await project.spawn([DENO, "check", "-q", "-c", config, "dutyfile.ts"]).done, {});
}

unixTest("--init wraps npm's scripts, which keep their hooks and get the words after --", async () => {
  const scripts = { pretest: "echo before > log", test: "node log.js", prepare: "exit 1", duty: "duty", all: "duty a" };
  await using project = await initialised({
    "package.json": json({ scripts }),
    "log.js": 'require("fs").appendFileSync("log", process.argv.slice(2).join("|") + "\\n");',
  });
  assertMatch(project.advice, /tsconfig.json[^]*"exclude": \["dutyfile.ts"\]/);
  assertEquals(await namesIn(project), ["test"]);
  await project.expect(["test", "--", "--flag", "a b"], { stdout: /^✓ npm run test/ });
  assertEquals(project.log, ["before", "--flag|a b"]);
}, ["npm"]);

Deno.test("--init leads to no registry while duty is on none, and the types that it points to work", async () => {
  await using project = await initialised({});
  assertNotMatch(project.advice + project.read("dutyfile.ts"), /jsr:/);
  if (TESTED === ROOT) return assertMatch(project.advice, /add duty's npm package/);
  project.write("deno.json", `{ "imports": { ${project.advice.trim().split("\n").at(-1)} } }`);
  assertOutcome(await project.spawn([DENO, "check", "-q", "dutyfile.ts"]).done, {});
});

Deno.test("--init tells a project that depends on duty how its package manager starts that", async () => {
  const manifest = json({ devDependencies: { "@x/duty": "*" } });
  for (const [lock, command] of [["package-lock.json", "npx --no-install duty"], ["pnpm-lock.yaml", "pnpm duty"]]) {
    await using project = await initialised({ "package.json": manifest, [lock]: "" });
    assertEquals(project.advice, `Wrote dutyfile.ts. Try: ${command} hello\n`);
  }
});

Deno.test("--init names the scripts that it leaves out", async () => {
  const scripts = { "//": "note", duty: "duty", all: "duty a", css: "a", postcss: "b", test: "c" };
  const files = { "package.json": json({ scripts }), "deno.json": json({ tasks: { test: "d" } }) };
  await using project = await initialised(files);
  assertMatch(project.advice, /^These got no duty, .*: "all", "postcss", "test"$/m);
});

Deno.test("--init writes nothing under --dry, and the file that --collection names", async () => {
  await using project = new Project();
  await project.expect("--dry --init", { stdout: /^Would write dutyfile.ts:\n[^]*export const hello/ });
  await project.expect("--init --collection tasks", { stdout: /^Wrote tasks.ts/ });
  await project.expect("--collection tasks --list", { stdout: /hello/ });
  project.write("dutyfile.js");
  await project.expect("--init -d dutyfile.ts", refused(/dutyfile.js already exists/));
  assert(!project.exists("dutyfile.ts"));
});

Deno.test("--init wraps Deno's tasks", async () => {
  const tasks = {
    a: "echo a >> log",
    b: { description: "Bee.", command: "echo b >> log" },
    c: { dependencies: ["a"] },
  };
  await using project = await initialised({ "deno.jsonc": `// mine\n${json({ tasks })}` });
  await project.expect("--list", { stdout: /b +Bee\./ });
  await project.expect("b c", { stdout: "✓ deno task b\n✓ deno task c\n" });
  assertEquals(project.log, ["b", "a"]);
});

Deno.test("a script of any name and text becomes a duty of its own", async () => {
  const names = [
    "test:unit",
    "test-unit",
    "testUnit",
    "default",
    "config",
    "2nd",
    "a b;c",
    "a.b",
    "größe",
    "dev",
    "_x",
  ];
  const scripts = Object.fromEntries([...names, "//", "---"].map((name) => [name, 'echo "`${x}`" */ \\\n2']));
  await using project = await initialised({ "package.json": json({ scripts }), "pnpm-lock.yaml": "" });
  await assertTypeChecks(project);
  const duties = await namesIn(project);
  assert(duties.includes("test:unit") && duties.includes("config"), `${duties}`);
  const { stdout } = await project.expect(["--dry", ...duties], { stdout: ANY });
  const wrapped = stdout.trim().split(/\r?\n/).map((line) => line.replace(/^pnpm run |['"]/g, ""));
  assertEquals(wrapped.sort(), names.sort());
});

unixTest("in a workspace, --init writes duties for the members", async () => {
  const build = "mkdir -p dist; echo $npm_package_name | tee dist/name >> ../../log";
  const manifest = (name, dependencies) => json({ name, dependencies, scripts: { build, test: "test -e dist/name" } });
  await using project = await initialised({
    "package.json": json({ workspaces: ["p/*"] }),
    ".gitignore": "dist\nlog\n",
    "p/app/package.json": manifest("app", { lib: "*" }),
    "p/lib/package.json": manifest("lib"),
    "p/lib/dist/by-hand": "mine",
  });
  await assertTypeChecks(project);
  await project.expect("test", { stdout: /✓ app.test/ });
  project.remove("p/app/dist");
  await project.expect("test", { stdout: ANY });
  assertEquals([project.log, project.read("p/app/dist/name")], [["lib", "app"], "app\n"]);
  assertEquals(project.read("p/lib/dist/by-hand"), "mine");
  await project.expect("--init", { cwd: "p/app", stdout: /There is also .*dutyfile.ts/ });
});

unixTest("--init takes the ignored folders that builds write for outputs, and never one with sources", async () => {
  const build = "mkdir -p types .output .nitro; cat lib/a > types/a; cat lib/a > .output/a; echo $$ > .nitro/a";
  await using project = await initialised({
    "package.json": json({ workspaces: ["p/*"] }),
    ".gitignore": "types\n.output/\n.nitro\n/p/other/lib\n",
    "p/app/package.json": json({ name: "app", types: "types/a", main: "lib/a", scripts: { build } }),
    "p/app/lib/a": "one",
    "p/other/package.json": json({ name: "other", main: "lib/a" }),
  });
  await project.expect("build", { stdout: /mkdir/ });
  await project.expect("build", { stdout: /up to date/ });
  project.write("p/app/lib/a", "two");
  await project.expect("build", { stdout: /mkdir/ });
  project.write("p/app/lib/a", "one");
  await project.expect("build", { stdout: /restored/ });
  assertEquals([project.read("p/app/types/a"), project.read("p/app/.output/a")], ["one", "one"]);
});

Deno.test("--init writes nothing if a manifest is broken", async () => {
  await using project = new Project(undefined, { "package.json": '{\n"scripts": oops }' });
  await project.expect("--init", refused(/^duty: package.json: line 2: /));
  assert(!project.exists("dutyfile.ts"));
});
