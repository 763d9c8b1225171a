// Members, edges and scripts, held against the real package managers. Each installs once, and needs no registry for it.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { MANAGER_ENV as env, managerCommand } from "../support/managers.ts";
import { ANY, assertOutcome, Project, unixTest } from "../support/project.ts";
import { json } from "./monorepo.ts";

const DUTYFILE = `import { workspace } from "@x/duty";
  export default workspace((pkg) => {
    if (Deno.env.has("SHOW")) console.log(pkg.folder, ...pkg.dependencies.toSorted());
    return { go: pkg.script("go"), cached: pkg.script("go", { inputs: ["t"] }) };
  });`;

const SEEN =
  "^(npm_(package_(name|version|bin|config)|lifecycle_|execpath|node_execpath|config_user_agent|config_own)|NODE_OPTIONS)";
const SCRIPTS = {
  prego: "echo pre >> ../../log",
  go: "echo t/**/*.js >> ../../log; sh show",
  postgo: "echo post >> ../../log",
};

/** `links` are the ways in which `web` asks for other members, and `setting` changes what a script does. */
const MANAGERS = {
  npm: {
    links: { a: "*", second: "file:../b", third: "../c" },
    files: { ".npmrc": "own-key=1\naudit=false\n" },
    setting: [".npmrc", "ignore-scripts=true\nnode-options=--no-warnings"],
  },
  pnpm: {
    links: { a: "catalog:", second: "workspace:b@*", third: "workspace:../c", fourth: "1.0.0", fifth: "link:../e" },
    files: {
      "pnpm-workspace.yaml":
        "packages: [p/*]\nlinkWorkspacePackages: true\ncatalog: { a: 1.0.0 }\noverrides: { web>fourth: 'workspace:d@*' }",
      "p/y/package.yaml": "name: y\ndependencies: { a: 'workspace:*' }",
      "p/z/package.json5": "// JSON5\n{ name: 'z', dependencies: { b: 'workspace:*', }, }",
      ".pnpmfile.cjs":
        `exports.hooks = { readPackage: (it) => it.name === "f" ? { ...it, dependencies: { a: "workspace:*" } } : it };`,
    },
    setting: [".config/pnpm/rc", "enable-pre-post-scripts=false"],
  },
  "Yarn 1": {
    name: "yarn",
    links: { a: "1.0.0", second: "link:../b" },
    files: { "yarn.lock": "", ".yarnrc": "disable-self-update-check true" },
    setting: [".yarnrc", 'script-shell "/bin/bash"\nignore-scripts true'],
  },
  "Yarn 4": {
    name: "yarn",
    links: { a: "workspace:^", second: "workspace:p/b", third: "portal:../c", fourth: "1.0.0", fifth: "link:../e" },
    root: { resolutions: { "web/fourth": "workspace:p/d" } },
    files: { "yarn.lock": "", ".yarnrc.yml": "enableGlobalCache: false" },
    setting: [".env.yarn", "npm_config_own=injected"],
  },
  Bun: {
    name: "bun",
    links: { a: "catalog:", second: "workspace:../b", third: "workspace:c@*" },
    root: { catalog: { a: "workspace:*" } },
    setting: ["bunfig.toml", '[run]\nshell = "bun"'],
  },
};

/** For each member, the members that Node finds from there under the names that it has asked for. */
const INSTALLED_EDGES = `const fs = require("fs"), path = require("path");
  for (const name of fs.readdirSync("p").sort()) {
    const from = require("module").createRequire(path.resolve("p", name, "index.js"));
    const own = ["package.json", "node_modules"].map((it) => path.join("p", name, it));
    const declared = fs.existsSync(own[0]) ? Object.keys(JSON.parse(fs.readFileSync(own[0])).dependencies ?? {}) : [];
    const linked = fs.existsSync(own[1]) ? fs.readdirSync(own[1]).filter((it) => it[0] !== ".") : [];
    const found = [...declared, ...linked].map((it) => from(it));
    console.log("p/" + name, ...[...new Set(found)].sort());
  }`;

for (const [title, { name = title, links, root, files, setting }] of Object.entries(MANAGERS)) {
  unixTest(`members, edges and scripts are those of ${title}`, async () => {
    await using project = new Project(DUTYFILE, {
      "package.json": json({ name: "root", private: true, workspaces: ["p/*"], ...root }),
      ...Object.fromEntries([..."abcdef"].flatMap((it) => [
        [`p/${it}/package.json`, json({ name: it, version: "1.0.0" })],
        [`p/${it}/index.js`, `module.exports = "${it}";`],
      ])),
      "p/web/package.json": json({
        name: "web",
        version: "1.0.0",
        config: { port: 1 },
        dependencies: links,
        scripts: SCRIPTS,
      }),
      "p/web/show":
        `{ env | grep -E '${SEEN}' | grep -v /xfs- | sort; printf '<%s>\\n' "$@"; command -v node-gyp | grep -c .; node -p 'require("a")'; } >> ../../log`,
      ...Object.fromEntries(["a", "b/c", "d/e/f"].map((it) => [`p/web/t/${it}.js`, ""])),
      ".gitignore": "log\nnode_modules\n.env.yarn\n.npmrc\n.yarnrc\nbunfig.toml\n",
      "edges.cjs": INSTALLED_EDGES,
      ...files,
    });
    if (name !== "npm") project.install(name, await managerCommand(title));
    const real = async (args, cwd = ".") => {
      const outcome = await project.spawn(["sh", "-c", `${name} ${args}`], { env, cwd }).done;
      assertOutcome(outcome, { stdout: ANY, stderr: ANY });
      return outcome.stdout;
    };
    const logOf = async (action) => (project.write("log"), await action(), project.log);
    const edges = async () => {
      const { stdout } = await project.expect("-l", { env: { SHOW: "1" }, stdout: ANY });
      return stdout.split("\n").filter((line) => line.startsWith("p/"));
    };

    const beforeInstall = await edges();
    await real("install");
    const node = title === "Yarn 4" ? ["node", "-r", "./.pnp.cjs"] : ["node"];
    const installed = (await project.spawn([...node, "edges.cjs"]).done).stdout.trim().split("\n");
    assertEquals(await edges(), installed);
    // Only the link shows what a hook has added.
    assertEquals(beforeInstall, installed.map((line) => line.replace("p/f a", "p/f")));

    const byManager = () => logOf(() => real(`run go ${name === "npm" ? "--" : ""} --flag '$(x) y'`, "p/web"));
    const byDuty = (duty) => logOf(() => project.expect([duty, "--", "--flag", "$(x) y"], { env, stdout: ANY }));
    const usual = await byManager();
    assert(usual.includes("<$(x) y>") && usual.includes("a"), json(usual));
    assertEquals(await byDuty("cached"), usual);

    const launcher = name !== "npm" && project.read(`bin/${name}`);
    project.write(`bin/${name}`, "#!/bin/sh\necho started >> $LOG; exit 1");
    const rested = await project.run(["cached", "--", "--flag", "$(x) y"], {
      env: { ...env, LOG: project.path("log") },
    });
    assertMatch(rested.stdout, /up to date/);
    assertEquals(project.log, usual);
    if (launcher) project.write(`bin/${name}`, launcher);
    else project.remove("bin/npm");

    project.write(...setting);
    assertEquals(await byDuty("cached"), await byManager());
  }, ["node", "npm", "bash"]);
}

unixTest("pnpm is started once for all ordinary scripts, which see what they see under pnpm", async () => {
  const scripts = { go: "env | grep -vE '^(_|SHLVL|OLDPWD|DUTY_[A-Z_]*)=' | sort > seen" };
  const members = {
    a: { name: "@x/a", version: "2.0.0-1", description: "d", engines: { node: ">=10" }, bin: { "x.y": "x.js" } },
    b: { name: "b" },
    c: { name: "c", config: { list: [1, null] } },
  };
  await using project = new Project(DUTYFILE, {
    "package.json": "{}",
    "pnpm-workspace.yaml": "packages: [p/*]\ncatalog: { x: 1.0.0 }",
    ".npmrc": "own-key=1",
    ...Object.fromEntries(
      Object.entries(members).map(([it, own]) => [`p/${it}/package.json`, json({ ...own, scripts })]),
    ),
  });
  project.install("pnpm", await managerCommand("pnpm"));
  project.write("bin/pnpm", project.read("bin/pnpm").replace("exec", `echo pnpm >> ${project.path("log")}; exec`));
  const outer = { ...env, npm_package_version: "of an outer npm run", npm_lifecycle_event: "outer" };
  // duty adds to the PATH that pnpm gets.
  const seen = () =>
    Object.keys(members).map((it) => project.read(`p/${it}/seen`).replace(/^(PATH=([^:]*:){3}).*/m, "$1"));
  await project.setUp("for it in a b c; do (cd p/$it; pnpm run go); done; rm log", { env: outer });
  const byPnpm = seen();
  await project.setUp("rm p/*/seen");
  await project.expect("-j3 go", { env: outer, stdout: ANY });
  assertEquals(seen(), byPnpm);
  assertEquals(project.log, ["pnpm", "pnpm"], "once to ask, and once for the member with a config");
  assertEquals([...Deno.readDirSync(project.path(".duty/v1/tmp"))], []);
}, ["node"]);

unixTest("a manager that cannot be done without, and is not there, is named", async () => {
  await using project = new Project(DUTYFILE, {
    "package.json": json({ workspaces: ["a"], packageManager: "pnpm@10.0.0" }),
    "a/package.json": json({ scripts: { go: "true" } }),
  });
  const env = { PATH: project.path("bin") };
  await project.expect("go", { env, stdout: "✓ a.go: true\n" });
  const stderr = "duty: a.go: this project's scripts need pnpm, which is not on PATH\n";
  await project.expect("go", { env: { ...env, npm_config_shell_emulator: "true" }, code: 1, stderr });
});
