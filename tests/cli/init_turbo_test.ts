import { assert, assertEquals, assertMatch, assertStringIncludes } from "@std/assert";
import { join } from "@std/path";
import { installFromNpm } from "../../scripts/npm_tools.ts";
import { ANY, assertOutcome, DENO, Project, refused, TESTED, unixTest } from "../support/project.ts";
import { dutyPlan, TURBO_ENV, turboPlan } from "./turbo_plan.ts";

const json = JSON.stringify;
const ROOT = { name: "root", packageManager: "npm@10.9.0", workspaces: ["p/*"] };

function member(name, scripts, ...uses) {
  const dependencies = Object.fromEntries(uses.map((it) => [`@x/${it}`, "*"]));
  const table = typeof scripts === "string"
    ? Object.fromEntries(scripts.split(" ").map((it) => [it, "true"]))
    : scripts;
  return { [`p/${name}/package.json`]: json({ name: `@x/${name}`, version: "1.0.0", scripts: table, dependencies }) };
}

async function translated(turbo, files) {
  const text = typeof turbo === "string" ? turbo : json(turbo);
  const project = new Project(undefined, { "package.json": json(ROOT), "turbo.json": text, ...files });
  const { stdout } = await project.expect("--init", { stdout: /^Wrote dutyfile.ts from turbo.json/ });
  return Object.assign(project, { advice: stdout });
}

unixTest("--init gives the plans of the real turbo", async () => {
  const turbo = `${await installFromNpm("turbo", { turbo: "2.11.14" })}/turbo/bin/turbo`;
  const tasks = {
    topo: { dependsOn: ["^topo"] },
    codegen: {},
    build: { dependsOn: ["^build", "codegen"], outputs: ["dist/**"] },
    "@x/tool#build": { dependsOn: ["//#setup"] },
    "test:unit": { dependsOn: ["build", "@x/tool#build"] },
    lint: { dependsOn: ["^topo", "^build", "^lint"] },
    "//#lint": {},
    "//#setup": { cache: false },
    "@x/app#deploy": { dependsOn: ["test:unit", "@x/bare#build"], cache: false },
    dev: { dependsOn: ["^build"], persistent: true, cache: false },
  };
  await using project = await translated({ tasks }, {
    "package.json": json({
      ...ROOT,
      workspaces: [".", "p/*"],
      scripts: { build: "true", lint: "true", setup: "true" },
    }),
    ...member("core", "build codegen test:unit deploy"),
    ...member("bare", "codegen", "core"),
    ...member("ui", "build lint icons dev", "bare"),
    ...member("app", "build test:unit lint deploy dev storybook", "ui"),
    ...member("tool", "build codegen lint"),
    "p/ui/turbo.jsonc": `// Its own.\n${
      json({ extends: ["//"], tasks: { build: { dependsOn: ["$TURBO_EXTENDS$", "icons"] }, icons: {} } })
    }`,
    "p/tool/turbo.json": json({ extends: ["//"], tasks: { lint: { extends: false }, codegen: { extends: false } } }),
  });
  await Promise.all(["build", "test:unit", "lint", "deploy", "dev", "icons"].map(async (task) => {
    const theirs = await project.spawn(["node", turbo, "run", task, "--dry=json"], { env: TURBO_ENV }).done;
    assertEquals(theirs.code, 0, theirs.stderr);
    const { stdout } = await project.expect(["--graph=json", task], { stdout: ANY });
    assertEquals(dutyPlan(stdout, project.root), turboPlan(theirs.stdout), task);
  }));
  assertStringIncludes(
    project.advice,
    'no duty. Add one with pkg.script(NAME): "codegen", "deploy", "lint", "setup", "storybook"',
  );
  assertOutcome(await project.spawn([DENO, "check", "-q", "-c", join(TESTED, "deno.json"), "dutyfile.ts"]).done, {});
}, ["node", "npm"]);

Deno.test("a plain turbo.json gives a plain dutyfile", async () => {
  const tasks = {
    build: { dependsOn: ["^build"], outputs: ["dist/**"], outputLogs: "errors-only" },
    "test:unit": { dependsOn: ["build"], inputs: ["!*.md", "$TURBO_DEFAULT$", "$TURBO_ROOT$/fixtures/**"] },
    dev: { persistent: true, cache: false },
    "@x/b#dev": { persistent: true, with: ["@x/a#dev"] },
  };
  await using project = await translated({ tasks, ui: "tui" }, {
    ".gitignore": "dist",
    ...member("a", "build test:unit dev"),
    ...member("b", "build test:unit dev", "a"),
  });
  assertEquals(
    project.read("dutyfile.ts").replace(/^[^]*?(?=export)/, ""),
    `export default workspace((pkg) => ({
  build: pkg.script("build", { pre: ["^build"], inputs: [gitFiles], outputs: ["dist"], clean: "own" }),
  "test:unit": pkg.script("test:unit", { pre: ["build"], inputs: [gitFiles, "../../fixtures", "!*.md"] }),
  dev: pkg.script("dev", { service: true }),
  ...pkg.name === "b" && {
    dev: pkg.script("dev", { pre: ["a.dev"], service: true }),
  },
}), { inputs: [rootFiles, "fixtures"] });
`,
  );
  assertMatch(project.advice, /Not carried over.*\n {2}ui: .*\n {2}strict envMode: .* inputEnv/);
  assert(!project.advice.includes("there already"));
});

unixTest("outputs that are there already are cached, and files that the build does not write stay", async () => {
  const build = "mkdir -p dist; cp src/* dist; echo $npm_package_name >> ../../log";
  const pipeline = {
    build: { dependsOn: ["$MODE"], outputs: ["dist/**", ".next/**", "*.tsbuildinfo"] },
    fix: { outputs: ["src/**"] },
  };
  await using project = await translated({ pipeline, globalEnv: ["STAGE"], globalDependencies: ["shared/**"] }, {
    ".gitignore": "dist/\n*.tsbuildinfo\nlog\n",
    ...member("a", { build }),
    ...member("b", { build, fix: "echo fixed >> src/one" }),
    "p/a/src/one": "1",
    "p/a/dist/one": "old",
    "p/b/src/one": "1",
    "p/b/dist/by-hand": "mine",
    "shared/file": "",
  });
  await project.expect("a.build", { stdout: /mkdir/ });
  project.write("p/a/src/two", "2");
  await project.expect("a.build", { stdout: /mkdir/ });
  project.remove("p/a/src/two");
  await project.expect("a.build", { stdout: /restored/ });
  await project.setUp("mv p/a/src/one p/a/src/three; rm p/a/dist/one");
  await project.expect("a.build", { stdout: /mkdir/ });
  await project.expect("a.build", { stdout: /up to date/ });
  assertEquals([...Deno.readDirSync(project.path("p/a/dist"))].map(({ name }) => name), ["three"]);
  for (const name of ["MODE", "STAGE"]) await project.expect("a.build", { env: { [name]: "1" }, stdout: /mkdir/ });
  for (const path of ["shared/file", ".browserslistrc"]) {
    project.write(path, "changed");
    await project.expect("a.build", { stdout: /mkdir/ });
  }
  project.write("README.md", "changed");
  await project.expect("a.build", { stdout: /up to date/ });

  for (const _ of [1, 2]) await project.expect("--force b.build fix", { stdout: ANY, stderr: ANY });
  assertEquals([project.read("p/b/dist/by-hand"), project.read("p/b/src/one")], ["mine", "1fixed\nfixed\n"]);
});

unixTest("--affected sees the root's tasks, other members' tasks and files outside a member", async () => {
  const tasks = {
    build: { dependsOn: ["^build"] },
    test: {},
    "@x/a#build": { inputs: ["$TURBO_DEFAULT$", "$TURBO_ROOT$/shared/**"] },
    "@x/b#build": { dependsOn: ["^build", "//#gen", "//#wide"] },
    "//#gen": { inputs: ["spec/**"] },
    "//#wide": {},
    "@x/e2e#test": { dependsOn: ["@x/a#build"] },
    "@x/low#test": { dependsOn: ["@x/b#build"] },
  };
  const files = ["shared/x", "spec/x", "p/a/x", "p/b/x", "other/x"];
  await using project = await translated({ tasks }, {
    "package.json": json({ ...ROOT, scripts: { gen: "true", wide: "true" } }),
    ...member("a", "build test"),
    ...member("b", "build test", "low"),
    ...member("e2e", "test"),
    ...member("low", "build test"),
    ...Object.fromEntries(files.map((path) => [path, ""])),
  });
  assertStringIncludes(project.advice, "//#wide: --affected does not see");
  await project.setUp("git init -q; git add .; git -c user.name=a -c user.email=a@example.com commit -qm first");
  const all = "a b e2e low";
  for (const [i, expected] of [all, all, "a e2e", all, ""].entries()) {
    project.write(files[i], "changed");
    const { stdout } = await project.expect("--affected=HEAD --force test", { stdout: ANY, stderr: ANY });
    assertEquals([...stdout.matchAll(/(\w+)\.test/g)].map(([, name]) => name).sort().join(" "), expected, files[i]);
    project.write(files[i], "");
  }
}, ["git", "npm"]);

unixTest("a task with outputs outside its member runs each time", async () => {
  await using project = await translated({ tasks: { build: { outputs: ["../../site/**"] } } }, {
    ...member("a", { build: "mkdir -p ../../site && echo new >> ../../site/out" }),
  });
  assertStringIncludes(project.advice, "outputs outside their own folders, so they are not cached");
  for (const _ of [1, 2]) await project.expect("build", { stdout: ANY });
  assertEquals(project.read("site/out"), "new\nnew\n");
}, ["npm"]);

unixTest("a tracked file among ignored outputs is left out of them", async () => {
  await using project = await translated({ envMode: "loose", tasks: { build: { outputs: ["dist/**"] } } }, {
    ".gitignore": "**/dist/*\n!**/dist/keep\n",
    ...member("a", { build: "echo new > dist/out" }),
    "p/a/dist/keep": "mine",
    "p/a/dist/out": "old",
  });
  assertStringIncludes(project.advice, "there already, such as p/a/dist/out.");
  assert(!project.advice.includes("envMode"));
  await project.expect("build", { stdout: /echo/ });
  project.remove("p/a/dist/out");
  await project.expect("build", { stdout: /restored/ });
  assertEquals([project.read("p/a/dist/keep"), project.read("p/a/dist/out")], ["mine", "new\n"]);
});

unixTest("tests are cached though they write no coverage, and a member without any still builds", async () => {
  const tasks = { build: { cache: false }, test: { dependsOn: ["build"], outputs: ["coverage/**"] } };
  await using project = await translated({ tasks }, {
    ".gitignore": "coverage",
    ...member("a", "test"),
    ...member("b", "build"),
  });
  await project.expect("test", { stdout: /^(✓ (a.test|b.build): true\n){2}$/ });
  await project.expect("a.test", { stdout: /up to date/ });
});

unixTest("without a workspace, the tasks are the package's own", async () => {
  const scripts = { build: "echo build >> log", "test:unit": "echo test >> log" };
  await using project = await translated({ tasks: { build: {}, "test:unit": { dependsOn: ["build"] } } }, {
    "package.json": json({ scripts }),
    ".gitignore": "log",
  });
  await project.expect("test:unit", { stdout: ANY });
  await project.expect("test:unit", { stdout: /up to date/ });
  assertEquals(project.log, ["build", "test"]);
}, ["npm"]);

Deno.test("a bad turbo.json gets an error with the file and the key, and nothing is written", async () => {
  const root = (tasks) => ({ "turbo.json": json({ tasks }) });
  const own = (config) => ({ ...root({ build: {} }), "p/a/turbo.json": json(config) });
  const cases = [
    [{ "turbo.json": '{\n"tasks": oops }' }, /turbo.json: line 2/],
    [{ "turbo.json": "{}" }, /turbo.json: it has no tasks/],
    [{ ...root({}), "turbo.jsonc": "{}" }, /turbo.json: there is also a turbo.jsonc/],
    [root([]), /turbo.json: tasks must be an object/],
    [root({ build: { outputs: "dist" } }), /turbo.json: tasks.build.outputs must be a list of strings/],
    [root({ build: { outputs: ["/tmp/**"] } }), /turbo.json: tasks.build.outputs must be .* relative/],
    [root({ build: { dependOn: [] } }), /turbo.json: tasks.build: unknown key "dependOn". Did you mean "dependsOn"/],
    [root({ build: { dependsOn: ["^biuld"] } }), /turbo.json: tasks.build.dependsOn: unknown task "biuld"/],
    [root({ build: { dependsOn: ["no#build"] } }), /turbo.json: tasks.build.dependsOn: unknown member "no"/],
    [root({ build: { dependsOn: ["x"] }, x: { dependsOn: ["build"] } }), /turbo.json: tasks.x.dependsOn: cycle/],
    [own({ tasks: {} }), /p\/a\/turbo.json: extends must/],
    [own({ extends: ["//"], tasks: { build: { cache: "no" } } }), /p\/a\/turbo.json: tasks.build.cache must be/],
  ];
  await Promise.all(cases.map(async ([files, message]) => {
    await using project = new Project(undefined, { "package.json": json(ROOT), ...member("a", "build"), ...files });
    await project.expect("--init", refused(message));
    assert(!project.exists("dutyfile.ts"));
  }));
});

Deno.test("in any workspace, --init names the members' scripts that it leaves out", async () => {
  const files = { "package.json": json(ROOT), ...member("a", "build prebuild postinstall e2e typecheck") };
  await using project = new Project(undefined, files);
  await project.expect("--init", { stdout: /got no duty.*: "e2e", "typecheck"\n/ });
});
