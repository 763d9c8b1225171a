// pnpm's lock file counts by member. The real pnpm writes each one, and what it installs says who must run.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { dirname, join } from "@std/path";
import { managerCommand } from "../support/managers.ts";
import { ANY, Project, refused, unixTest } from "../support/project.ts";
import { json, untilStamped } from "../workspace/monorepo.ts";

const DUTYFILE = `import { workspace } from "@x/duty";
  export default workspace((pkg) => ({
    test: duty({ inputs: ["src"] }, "echo " + pkg.name + " >> $LOG"),
  }), JSON.parse(Deno.env.get("OPTIONS") ?? "{}"));`;

/** Each has the versions 1.0.0 and 1.1.0. */
const PUBLISHED = {
  leaf: {},
  tool: {},
  real: {},
  host: {},
  extra: {},
  listed: {},
  mended: {},
  above: {},
  "eslint-x": {},
  "@s/mid": { dependencies: { leaf: "1.0.0", loop: "1.0.0" } },
  loop: { dependencies: { "@s/mid": "1.0.0" } },
  plugin: { peerDependencies: { host: "*" } },
};

const MANIFESTS = {
  ".": { name: "root", devDependencies: { tool: "1.0.0" } },
  "p/alias": { dependencies: { other: "npm:real@1.0.0" } },
  "p/app": { dependencies: { lib: "workspace:*" } },
  "p/catalog": { dependencies: { listed: "catalog:" } },
  "p/file": { dependencies: { packed: "file:../../vendor/packed.tgz" } },
  "p/git": { dependencies: {} },
  "p/lib": { dependencies: { "@s/mid": "1.0.0" } },
  "p/named": { devDependencies: { listed: "catalog:old" } },
  "p/optional": { optionalDependencies: { extra: "catalog:" } },
  "p/outer": { dependencies: { above: "catalog:" } },
  "p/outer/inner": {},
  "p/patch": { dependencies: { mended: "1.0.0", "eslint-x": "catalog:" } },
  "p/peer": { dependencies: { plugin: "1.0.0", host: "catalog:" } },
};
const FOLDERS = Object.keys(MANIFESTS).slice(1);
const nameOf = (folder) => folder.split("/").at(-1);
const ALL = FOLDERS.map(nameOf).sort();

const CONFIG = `packages: [p/*, p/outer/inner]
catalog: { listed: 1.0.0, extra: 1.0.0, host: 1.0.0, above: 1.0.0, eslint-x: 1.0.0 }
catalogs: { old: { listed: 1.0.0 } }
overrides: { leaf: 1.0.0, tool: 1.0.0 }
patchedDependencies: { mended: vendor/mended.patch }
`;
const PATCH =
  "diff --git a/index.js b/index.js\n--- a/index.js\n+++ b/index.js\n@@ -1 +1 @@\n-mended 1.0.0\n+patched once\n";
const COMMIT = "git add -A; git -c user.name=t -c user.email=t@example.com commit -qm change --allow-empty";

class PnpmProject extends Project {
  #registry = Deno.serve(
    { hostname: "127.0.0.1", port: 0, onListen() {} },
    (request) => this.#serve(new URL(request.url)),
  );
  env = { LOG: this.path("log"), npm_config_manage_package_manager_versions: "false" };

  static async create() {
    const project = new PnpmProject(DUTYFILE, {
      ".gitignore": "log\nbin\nnode_modules\n.outside\n",
      ".outside/git/package.json": json({ name: "cloned", version: "1.0.0" }),
      ".outside/git/index.js": "first",
      "pnpm-workspace.yaml": CONFIG,
      "vendor/mended.patch": PATCH,
    });
    const { addr } = project.#registry;
    project.write(
      ".npmrc",
      `registry=http://127.0.0.1:${addr.port}\nstore-dir=.outside/store\ncache-dir=.outside/cache\n`,
    );
    project.install("pnpm", await managerCommand("pnpm"));
    for (const [folder, manifest] of Object.entries(MANIFESTS)) {
      const cloned = folder === "p/git" && { dependencies: { cloned: `git+file://${project.path(".outside/git")}` } };
      project.write(`${folder}/package.json`, json({ name: nameOf(folder), ...manifest, ...cloned }));
      project.write(`${folder}/src`);
    }
    project.write("vendor/packed.tgz", project.pack("packed", "1.0.0"));
    await project.setUp(`git init -q; git init -q .outside/git; (cd .outside/git; ${COMMIT}); pnpm install; ${COMMIT}`);
    return project;
  }

  pack(name, version) {
    const file = `.outside/${name.replace("/", "+")}-${version}.tgz`;
    this.write(".outside/package/package.json", json({ name, version, ...PUBLISHED[name] }));
    this.write(".outside/package/index.js", `${name} ${version}\n`);
    const args = ["czf", this.path(file), "-C", this.path(".outside"), "package"];
    assert(this.exists(file) || new Deno.Command("tar", { args }).outputSync().success);
    return Deno.readFileSync(this.path(file));
  }

  edit(file, from, to) {
    assert(this.read(file).includes(from), from);
    this.write(file, this.read(file).replace(from, to));
  }

  /** The members that run, and the reasons. */
  async ran(flags = "", env = {}) {
    this.write("log");
    const { stdout } = await this.expect(`--why ${flags} test`, {
      env: { ...this.env, ...env },
      stdout: ANY,
      stderr: ANY,
    });
    return { members: this.log.sort(), stdout };
  }

  /** For each member, the code of all packages that Node finds from there, and of those that they declare. */
  installed() {
    const within = (folder) => this.exists(folder) ? [...Deno.readDirSync(this.path(folder))].map((it) => it.name) : [];
    const relative = (path) => Deno.realPathSync(this.path(path)).slice(this.root.length + 1);
    const linksIn = (folder) =>
      within(folder).filter((name) => name[0] !== ".")
        .flatMap((name) => name[0] === "@" ? linksIn(join(folder, name)) : relative(join(folder, name)));
    const upward = (folder) => folder === "." ? ["."] : [folder, ...upward(dirname(folder))];
    return Object.fromEntries(FOLDERS.map((folder) => {
      const reached = new Set([folder]);
      for (const it of reached) {
        const beside = /^node_modules\/\.pnpm\/[^/]+\/node_modules/.exec(it);
        (beside ?? upward(it).map((above) => join(above, "node_modules"))).flatMap(linksIn).forEach((to) =>
          reached.add(to)
        );
      }
      const code = [...reached].map((it) => `${it}/index.js`).filter((it) => this.exists(it)).map((it) =>
        this.read(it)
      );
      return [nameOf(folder), code.sort().join()];
    }));
  }

  async #serve({ origin, pathname }) {
    const [name, file] = decodeURIComponent(pathname.slice(1)).split("/-/");
    if (!PUBLISHED[name]) return new Response("{}", { status: 404 });
    if (file) return new Response(this.pack(name, file.replace(".tgz", "")));
    const versions = {};
    for (const version of ["1.0.0", "1.1.0"]) {
      const hash = new Uint8Array(await crypto.subtle.digest("SHA-512", this.pack(name, version))).toBase64();
      const dist = { tarball: `${origin}/${name}/-/${version}.tgz`, integrity: `sha512-${hash}` };
      versions[version] = { name, version, ...PUBLISHED[name], dist };
    }
    return Response.json({ name, versions, "dist-tags": { latest: "1.1.0" } });
  }

  override async [Symbol.asyncDispose]() {
    await this.#registry.shutdown();
    await super[Symbol.asyncDispose]();
  }
}

const bump = (name) => (project) => project.edit("pnpm-workspace.yaml", `${name}: 1.0.0`, `${name}: 1.1.0`);
const went = (name) => `${name} went from 1.0.0 to 1.1.0`;

/** Each change, the members whose installed packages it changes, and the reason. */
const CHANGES = [
  [bump("leaf"), ["app", "lib"], went("leaf")],
  [bump("listed"), ["catalog"], went("listed")],
  [bump("old: { listed"), ["named"], went("listed")],
  [bump("extra"), ["optional"], went("extra")],
  [bump("host"), ["peer"], went("host")],
  [bump("above"), ["inner", "outer"], went("above")],
  [
    (it) => it.edit("p/lib/package.json", '"@s/mid"', '"extra":"catalog:","@s/mid"'),
    ["app", "lib"],
    "extra@1.1.0 was added",
  ],
  [bump("tool"), ALL, went("tool")],
  [(it) => it.edit("p/alias/package.json", "1.0.0", "1.1.0"), ["alias"], "other went from real@1.0.0 to real@1.1.0"],
  [
    (it) => it.edit("vendor/mended.patch", "once", "twice"),
    ["patch"],
    "the patch or the contents of mended@1.0.0 changed",
  ],
  [
    async (it) => {
      it.write("vendor/packed.tgz", it.pack("packed", "1.1.0"));
      await it.setUp("pnpm -F file update packed");
    },
    ["file"],
    "the patch or the contents of packed@file:vendor/packed.tgz changed",
  ],
  [
    (it) => it.setUp(`(cd .outside/git; echo second > index.js; ${COMMIT}); pnpm -F git update cloned`),
    ["git"],
    "cloned went from git+file:",
  ],
];

unixTest("a change to pnpm's lock file runs and affects the members whose installed packages it changes", async () => {
  await using project = await PnpmProject.create();
  assertEquals((await project.ran()).members, ALL);
  for (const [change, members, reason] of CHANGES) {
    const before = project.installed();
    await change(project);
    await project.setUp("pnpm install --no-frozen-lockfile");
    const after = project.installed();
    assertEquals(ALL.filter((name) => before[name] !== after[name]), members, `the install, where ${reason}`);
    const ran = await project.ran();
    assertEquals(ran.members, members, reason);
    for (const name of members) assert(ran.stdout.includes(`${name}.test runs because ${reason}`), ran.stdout);
    const { stdout } = await project.ran("--affected=HEAD");
    assertEquals(stdout.match(/^\w+(?= is affected)/gm), members, stdout);
    await project.setUp(COMMIT);
  }
}, ["node", "npm", "git", "tar"]);

unixTest("pnpm's lock file counts whole where it does not tell what a member finds", async (t) => {
  await using project = await PnpmProject.create();
  const lock = project.read("pnpm-lock.yaml");
  let edits = 0;
  /** Gives a package of one member other contents, which no earlier run has seen. */
  const touch = (name = "extra") =>
    project.edit("pnpm-lock.yaml", `\n  ${name}@1.0.0:\n`, `\n  ${name}@1.0.0:\n    mark${edits++}: true\n`);
  const step = (name, body) =>
    t.step(name, async () => {
      await project.setUp("git checkout -q .");
      await body();
    });

  await step("no stamp hides a change, and nothing is parsed again without one", async () => {
    await project.ran();
    const kept = () =>
      [...Deno.readDirSync(project.path(".duty/v1/groups"))].filter(({ name }) => /packages$/.test(name));
    const file = `.duty/v1/groups/${kept()[0].name}`;
    const { ino } = Deno.statSync(project.path(file));
    await untilStamped(project, "test", { env: project.env });
    assertEquals([kept().length, Deno.statSync(project.path(file)).ino], [1, ino]);
    project.write(file, project.read(file).replace(/(?<="link:p\/lib":")./, "x"));
    assertEquals((await project.ran()).members, []);
    await untilStamped(project, "test", { env: project.env });
    touch();
    project.write("log");
    await project.expect("test", { env: project.env, stdout: ANY });
    assertEquals(project.log, ["optional"]);
  });
  await step("line ends do not count", async () => {
    project.write("pnpm-lock.yaml", lock.replaceAll("\n", "\r\n"));
    assertEquals((await project.ran()).members, []);
    assertMatch((await project.ran("--affected=HEAD")).stdout, /^(?!.*is affected because)/s);
  });
  await step("a document before the lock, as pnpm 11 writes for its own tools, counts for all", async () => {
    const tools = (version) => `---\nlockfileVersion: '9.0'\npackages:\n  pnpm@${version}: {}\n\n---\n`;
    project.write("pnpm-lock.yaml", tools("11.0.0") + lock);
    await project.ran();
    touch();
    assertEquals((await project.ran()).members, ["optional"]);
    project.edit("pnpm-lock.yaml", tools("11.0.0"), tools("11.1.0"));
    assertEquals((await project.ran()).members, ALL);
  });
  await step("a catalog's range counts before it is installed", async () => {
    project.edit("pnpm-workspace.yaml", "listed: 1.0.0", "listed: ^1.0.0");
    const { members, stdout } = await project.ran();
    assertEquals(members, ["catalog"]);
    assertMatch(stdout, /because the catalog's listed went from 1.0.0 to \^1.0.0/);
  });
  await step("what pnpm 9 links into the root counts for all", async () => {
    touch("eslint-x");
    assertEquals((await project.ran()).members, ALL);
    project.edit("package.json", "{", '{"packageManager":"pnpm@10.0.0",');
    await project.ran();
    touch("eslint-x");
    assertEquals((await project.ran()).members, ["patch"]);
  });
  await step("a list of inputs does not leave it out, and ! does", async () => {
    for (const [inputs, members] of [[["src"], ["optional"]], [["!pnpm-lock.yaml"], []]]) {
      await project.ran("", { OPTIONS: json({ inputs }) });
      touch();
      assertEquals((await project.ran("", { OPTIONS: json({ inputs }) })).members, members);
    }
  });

  const append = (file, text) => () => project.write(file, project.read(file) + text);
  const edit = (from, to) => () => project.edit("pnpm-lock.yaml", from, to);
  const WHOLE = [
    [edit("\npackages:", "\n<<<<<<< HEAD\n=======\n>>>>>>> other\npackages:"), "it has a merge conflict"],
    [edit("'9.0'", "'10.0'"), "its format is not 9.0"],
    [edit("  leaf@1.0.0: {}", ""), "it lacks leaf@1.0.0"],
    [edit("  leaf@1.0.0: {}", "  leaf@1.0.0: { uses: tool }"), "duty does not know its key uses"],
    [append("pnpm-lock.yaml", "[\n"), "line"],
    [append(".npmrc", "node-linker=hoisted"), "the setting node-linker"],
    [append(".npmrc", "public-hoist-pattern[]=*"), "the setting public-hoist-pattern"],
    [append("pnpm-workspace.yaml", "shamefullyHoist: true"), "the setting shamefullyHoist"],
    [() => {}, "pnpm-lock.yaml changed", { OPTIONS: json({ lockfile: "whole" }) }],
    [() => project.setUp("CI=1 pnpm install --shamefully-hoist"), "the install has hoisted packages"],
  ];
  for (const [setUp, reason, env] of WHOLE) {
    await step(reason, async () => {
      await setUp();
      await project.ran("", env);
      touch();
      const { members, stdout } = await project.ran("--affected=HEAD", env);
      assertEquals(members, ALL);
      assertMatch(stdout, new RegExp(`peer.test runs because .*${reason}`));
    });
  }
  const env = { OPTIONS: json({ lockfile: "all" }) };
  await project.expect("test", { env, ...refused(/lockfile must be .*"whole"/) });
}, ["node", "npm", "git", "tar"]);

unixTest("another manager's lock file counts whole, even if git ignores it or the inputs do not list it", async () => {
  await using project = new Project(DUTYFILE, {
    "package.json": json({ workspaces: ["a"] }),
    "a/package.json": "{}",
    "a/src": "",
    ".gitignore": "*lock*\nlog\nbin",
  });
  await project.setUp("git init -q");
  for (const options of [{}, { inputs: ["tsconfig.json"] }]) {
    const env = { LOG: project.path("log"), OPTIONS: json(options) };
    await project.expect("test", { env, stdout: ANY });
    project.write("package-lock.json", json(options));
    await project.expect("--why test", { env, stdout: /a.test runs because .*package-lock.json/ });
  }
}, ["git"]);
