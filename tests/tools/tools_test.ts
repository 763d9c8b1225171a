import { assert, assertEquals, assertMatch, assertThrows } from "@std/assert";
import { Tool, tools } from "../../mod.ts";
import { installFromNpm } from "../../scripts/npm_tools.ts";
import * as tables from "../../src/tools/tables.ts";
import { Project, unixTest } from "../support/project.ts";

const { biome, deno, eslint, git, npm, prettier, tsc, vitest } = tools;
const VERSIONS = {
  "@biomejs/biome": "2.6.11",
  eslint: "10.17.0",
  prettier: "3.10.3",
  typescript: "7.1.2",
  vitest: "4.1.12",
};

Deno.test("each kind of option, and values that stay values", () => {
  const table = {
    dryRun: "switch",
    n: "value",
    tag: "repeated",
    only: "commas",
    mode: ["a"],
    name: "operand",
    files: "paths",
    rest: "forwarded",
  };
  const build = Tool.command(["x", "y"], table);
  const command = build({
    rest: ["-r"],
    files: ["-f", "g"],
    name: "n",
    mode: "a",
    only: ["p", "q"],
    tag: ["-s", "t u"],
    n: 0,
    dryRun: true,
  });
  assertEquals(
    `${command.addArgs(1, ["z"])}`,
    "x y --dry-run -n 0 --tag=-s '--tag=t u' --only=p,q --mode=a n ./-f g -- -r 1 z",
  );
  assertEquals([command.argv.at(-1), build({ dryRun: false, only: [], rest: [] }).argv], ["-r", ["x", "y"]]);
  assertThrows(() => build({ dryrun: true }), Error, 'unknown x y option "dryrun". Did you mean "dryRun"?');
  assertThrows(() => build({ name: "--delete" }), Error, "does not start with a dash");
  assertThrows(() => build({ mode: "b" }), Error, 'mode must be one of "a"');
});

Deno.test("an empty list never widens a command that changes files or publishes", () => {
  const refused = [
    [git.clean, { force: true }],
    [git.add, { all: true }],
    [git.commit, { message: "m" }],
    [deno.fmt, {}],
    [deno.lint, { fix: true }],
    [eslint, { fix: true }],
    [prettier, { write: true }],
    [biome.check, { write: true }],
    [biome.format, { write: true }],
    [biome.lint, { write: true }],
    [biome.lint, { write: true }, "only"],
    [vitest.run, { update: true }],
    [vitest.run, { update: true }, "project"],
    [npm.install, { global: true }, "packages"],
    [npm.publish, {}, "workspace"],
    [npm.run, { script: "clean", workspaces: true }, "workspace"],
    [Tool.define("x", { wipe: { files: { kind: "paths", refuseEmpty: true } } }).wipe, {}],
  ];
  for (const [build, options, list = "files"] of refused) {
    assertThrows(() => build({ ...options, [list]: [] }), Error, `${list} is empty`);
    assertThrows(() => build({ ...options, [list]: [""] }), Error, `${list} holds an empty string`);
    assertEquals(build({ ...options, [list]: ["a"] }).argv.length, build(options).argv.length + 1);
  }
  const harmless = [[deno.test, {}], [deno.fmt, { check: true }], [deno.lint, {}], [git.clean, { dryRun: true }]];
  for (const [build, options] of harmless) assertEquals(build({ ...options, files: [] }), build(options));
  const misspelt = Tool.command("x", { fix: "switch", files: { kind: "paths", refuseEmpty: "fxi" } });
  assertThrows(() => misspelt(), Error, "refuseEmpty must be one of");
});

Deno.test("no word is taken for another option's, or for two", () => {
  for (const build of [git.push, git.pull, git.fetch]) assertThrows(() => build({ ref: "a" }), Error, "needs remote");
  assertThrows(() => git.clone({ folder: "a" }), Error, "git clone: folder needs url too");
  for (const build of [deno.run, deno.task, npm.run]) assertThrows(() => build({ args: ["a"] }), Error, "args needs");
  assertThrows(() => git.push({ remote: null }), Error, "remote must be a string");
  assertThrows(() => deno.run({ allowRead: ["a,b"] }), Error, "without commas");
  assertThrows(() => deno.test({ coverage: ["a", "b"] }), Error, "coverage must be a boolean or one string");
  for (const coverage of ["a,b", ["a,b"]]) assertEquals(`${deno.test({ coverage })}`, "deno test --coverage=a,b");
});

async function withTools(files) {
  const nodeModules = await installFromNpm("tools", VERSIONS);
  const project = new Project(undefined, files);
  Deno.symlinkSync(nodeModules, project.path("node_modules"));
  const identity = Object.fromEntries(
    ["AUTHOR", "COMMITTER"].flatMap((who) => [[`GIT_${who}_NAME`, "test"], [`GIT_${who}_EMAIL`, "test@example.com"]]),
  );
  const env = {
    ...identity,
    GIT_CONFIG_GLOBAL: "/dev/null",
    NO_COLOR: "1",
    PATH: `${nodeModules}/.bin:${project.environment().PATH}`,
  };
  const run = async ({ argv }, expectedCode = 0, cwd = ".") => {
    const { code, stdout, stderr } = await project.spawn(["env", ...argv], { env, cwd }).done;
    if (expectedCode !== null) assertEquals(code, expectedCode, `${argv.join(" ")}\n${stdout}${stderr}`);
    return stdout + stderr;
  };
  return Object.assign(project, { tool: run });
}

const SAMPLES = { switch: true, value: "x", optional: true, repeated: ["x"], commas: true };
const HELP = { deno: ["--help"], git: ["--git-completion-helper-all"], tsc: ["--all"], npm: ["--help"] };

for (const [name, builders] of Object.entries(tools)) {
  unixTest(`${name} lists every flag that its builders can give`, async () => {
    await using project = await withTools({});
    await project.tool(new Tool("git", "init"));
    const commonHelp = name === "deno" ? await project.tool(new Tool("deno", "--help")) : "";
    const table = tables[name.toUpperCase()];
    const commands = typeof builders === "function"
      ? [[builders, table]]
      : Object.keys(table).map((key) => [builders[key], table[key]]);
    for (const [build, options] of commands) {
      const subcommand = build().argv[1];
      // These git commands read their flags by hand, so only using them tells. The next test does.
      if (name === "git" && ["diff", "log", "rev-parse"].includes(subcommand)) continue;
      let help = await project.tool(build().addArgs(HELP[name] ?? ["--help"]), null);
      help += commonHelp;
      if (name === "git") help += await project.tool(build().addArgs("-h"), null);
      for (const [option, rule] of Object.entries(options)) {
        const kind = rule.kind ?? rule;
        const sample = Array.isArray(kind) ? kind[0] : SAMPLES[kind];
        const flag = sample && build({ [option]: sample }).argv[build().argv.length].split("=")[0];
        if (flag) assert(new RegExp(`(?<![\\w-])${flag}(?![\\w-])`).test(help), `${build()} has no ${flag}`);
      }
    }
  }, ["npm", "git"]);
}

unixTest("git's builders at work", async () => {
  await using project = await withTools({ "a/-x": "1" });
  const run = (command, code?) => project.tool(command, code, "a");
  await project.setUp("git init -q -b main a; git init -q --bare -b main origin");
  await run(git.add({ files: ["-x"] }));
  assertEquals(await run(git.diff({ cached: true, nameOnly: true, exitCode: true, files: ["-x"] }), 1), "-x\n");
  await run(git.commit({ message: "-m $(x)", noVerify: true }));
  await run(git.tag({ annotate: true, message: "One", name: "v1" }));
  assertEquals(await run(git.describe({ tags: true, abbrev: 0, match: "v*" })), "v1\n");
  assertEquals(
    await run(git.log({ oneline: true, format: "%s", maxCount: 1, revision: "v1", files: ["-x"] })),
    "-m $(x)\n",
  );
  await run(git.push({ followTags: true, remote: "../origin", ref: "main" }));
  await run(git.clone({ branch: "main", url: "../origin", folder: "copy" }));
  await run(git.fetch({ tags: true, remote: "../origin", ref: "main" }));
  await run(git.pull({ ffOnly: true, remote: "../origin", ref: "main" }));
  await run(git.switch({ create: "next" }));
  assertEquals(await run(git.revParse({ abbrevRef: true, revision: "HEAD" })), "next\n");
  assertMatch(await run(git.revParse({ showToplevel: true, short: true, revision: "HEAD" })), /\/a\n[\da-f]{7}\n$/);
  project.write("a/-x", "2");
  project.write("a/junk/file");
  assertMatch(await run(git.diff({ stat: true, revision: "v1" })), /1 file changed/);
  for (const name of ["[id].ts", "i.ts", "x.o"]) project.write(`a/${name}`);
  await run(git.clean({ force: true, d: true, files: ["junk", "[id].ts", "*.[oa]"] }));
  assertEquals(await run(git.status({ porcelain: true })), " M -x\n?? copy/\n?? i.ts\n");
}, ["npm", "git"]);

unixTest("deno's builders at work", async () => {
  await using project = await withTools({
    "deno.json": JSON.stringify({
      name: "@a/b",
      version: "1.0.0",
      license: "MIT",
      exports: "./a.ts",
      tasks: { say: "echo" },
      exclude: ["node_modules"],
    }),
    "a.ts": "/** A. */\nexport const a:string=Deno.env.get('A')+Deno.args[0]\nconsole.log(a)",
    "a_test.ts": 'import "./a.ts"; Deno.test("one", () => {}); Deno.test("two", () => { throw 1; });',
    "a_bench.ts": 'Deno.bench("slow", () => {});',
  });
  const run = project.tool;
  await run(deno.fmt({ check: true, files: ["a.ts"] }), 1);
  await run(deno.fmt({ lineWidth: 100, ignore: ["a_test.ts"] }));
  assertMatch(await run(deno.lint({ json: true, files: ["a.ts"] })), /"diagnostics": \[\]/);
  await run(deno.check({ all: true, files: ["a.ts"] }));
  assertEquals(await run(deno.run({ allowEnv: ["A", "B"], script: "a.ts", args: ["-x"] })), "undefined-x\n");
  assertMatch(
    await run(
      deno.test({
        allowAll: true,
        noCheck: true,
        coverage: true,
        failFast: true,
        filter: "one",
        reporter: "tap",
        files: ["a_test.ts"],
        args: ["-y"],
      }),
    ),
    /ok 1 - one/,
  );
  assertMatch(await run(deno.coverage({ lcov: true, files: ["coverage"] })), /SF:.*a\.ts/);
  assertMatch(await run(deno.task({ name: "say", args: ["--hi"] })), /^--hi$/m);
  assertMatch(await run(deno.doc({ json: true, files: ["a.ts"] })), /"A\."/);
  assertMatch(await run(deno.bench({ filter: "none", files: ["a_bench.ts"] }).addArgs("--no-check")), /Runtime/);
  assertMatch(
    await run(deno.publish({ dryRun: true, allowDirty: true, setVersion: "2.0.0" }).addArgs("--no-check")),
    /@a\/b@2.0.0/,
  );
  await run(deno.install({ frozenLockfile: true, config: "deno.json" }));
}, ["npm"]);

unixTest("npm's builders at work", async () => {
  const scripts = { say: "echo said", test: "echo tested" };
  await using project = await withTools({
    "p/package.json": JSON.stringify({ name: "p", version: "1.0.0", scripts }),
    "dep/package.json": JSON.stringify({ name: "dep", version: "1.0.0", bin: "cli.js" }),
    "dep/cli.js": "#!/usr/bin/env node\nconsole.log(process.argv[2]);",
  });
  const run = (command) => project.tool(command, 0, "p");
  await run(npm.install({ saveDev: true, packages: ["../dep"] }).addArgs("--offline"));
  assertEquals(await run(npm.exec({ command: ["dep", "--hi"] })), "--hi\n");
  await run(npm.ci({ omit: ["dev"] }).addArgs("--offline"));
  assert(!project.exists("p/node_modules/dep"));
  assertMatch(await run(npm.run({ script: "say", args: ["-x"] })), /^said -x$/m);
  assertMatch(await run(npm.test({ args: ["-y"] })), /^tested -y$/m);
  assertEquals(await run(npm.version({ noGitTagVersion: true, preid: "rc", version: "premajor" })), "v2.0.0-rc.0\n");
  await run(npm.pack({ packDestination: ".." }));
  assert(project.exists("p-2.0.0-rc.0.tgz"));
  assertMatch(
    await run(npm.publish({ dryRun: true, access: "public", tag: "next" }).addArgs("--offline")),
    /\+ p@2.0.0-rc.0/,
  );
}, ["npm"]);

unixTest("the checkers' builders at work", async () => {
  await using project = await withTools({
    "a.ts": "export const a: number = 1;",
    "b.js": "var b = 1;debugger",
    "c.js": "export const c=1",
    "eslint.config.mjs": "export default [{}];",
    "d.test.js": 'import { test } from "vitest"; test("one", () => {}); test("two", () => { throw 1; });',
  });
  const run = project.tool;
  await run(tsc({ outDir: "out dir", declaration: true, target: "es2022", skipLibCheck: true, files: ["a.ts"] }));
  assert(project.exists("out dir/a.d.ts"));
  assertMatch(
    await run(eslint({ rule: ["no-debugger: warn"], maxWarnings: 0, format: "json", files: ["b.js"] }), 1),
    /"ruleId":"no-debugger"/,
  );
  assertEquals(await run(prettier({ listDifferent: true, files: ["c.js"] }), 1), "c.js\n");
  await run(prettier({ write: true, logLevel: "silent", files: ["c.js"] }));
  await run(biome.format({ write: true, files: ["b.js"] }));
  assertEquals([project.read("b.js"), project.read("c.js")], ["var b = 1;\ndebugger;\n", "export const c = 1;\n"]);
  assertMatch(
    await run(biome.lint({ only: ["suspicious/noDebugger"], reporter: "github", files: ["b.js"] }), 1),
    /^::error/m,
  );
  await run(biome.check({ errorOnWarnings: true, files: ["c.js"] }));
  await run(biome.ci({ files: ["c.js"] }));
  assertMatch(
    await run(vitest.run({ testNamePattern: "one", reporter: ["tap-flat"], update: true, files: ["d.test.js"] })),
    /^ok 1 .*one/m,
  );
  assertEquals(await run(vitest.list({ filesOnly: true })), "d.test.js\n");
}, ["npm"]);
