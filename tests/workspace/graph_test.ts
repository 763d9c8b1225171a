// What leads out of a member, and what a dependency offers.
import { assertEquals } from "@std/assert";
import { foldGraph } from "../../src/core/fold_graph.ts";
import { Specifiers } from "../../src/workspace/graph/specifiers.ts";
import { json5ToJsonc } from "../../src/workspace/managers/pnpm_manifest.ts";
import { parseManifest } from "../../src/workspace/manifests.ts";
import { ANY, Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";
import { json, Monorepo } from "./monorepo.ts";

const EVERY = "core docs ui utils web";
const ofLint = (names) => names.replace(/\w+/g, "$&.lint");

unixTest("every spelling of a version leads to its target", () => {
  const packageJson = {
    dependencies: { own: "file:vendor/own" },
    overrides: { outer: { "inner@>=1": { ".": "file:a" } }, same: "$own" },
    resolutions: { "**/@s/deep": "link:b", "@s/x/ranged@npm:^1": "portal:c" },
    pnpm: { overrides: { "x@1>@s/child": "workspace:ui@*" } },
  };
  const config = { catalogs: { next: { listed: "npm:@s/ui@^1" } } };
  const specifiers = new Specifiers({ folder: "/r", packageJson }, { config });
  const table = {
    "k workspace:^1.2": "k",
    "k workspace:1.2.3": "k",
    "k npm:1.x": "k",
    "k npm:@s/ui": "@s/ui",
    "k workspace:3d@*": "3d",
    "k ..": "/r/p",
    "k file:///else/a%20b": "/else/a b",
    "k patch:ui@link%3A../ui#./a.patch": "/r/p/ui",
    "listed catalog:next": "@s/ui",
    "inner 1": "/r/a",
    "same 1": "/r/vendor/own",
    "@s/deep 1": "/r/b",
    "ranged 1": "/r/c",
    "@s/child 1": "ui",
  };
  for (const [dependency, wanted] of Object.entries(table)) {
    const targets = specifiers.targetsOf(...dependency.split(" "), "/r/p/web").map(({ target }) => target);
    assertEquals(targets.filter((it) => it === wanted), [wanted], `${dependency}: ${targets}`);
  }
});

Deno.test("JSON5 is read as JavaScript reads it", () => {
  const random = new Random(5);
  for (let i = 0; i < 200; i++) {
    const text = random.text();
    const quoted = `'${text.replace(/['\\]/g, "\\$&").replaceAll("\n", "\\n")}'`;
    const source = `/* it's */ { $a: ${quoted}, ${quoted}: [+1, .5, 0x1f, true,], // "\n null: 'x\\\ny\\x41' }`;
    assertEquals(parseManifest(json5ToJsonc(source)), new Function(`return (${source})`)());
  }
});

Deno.test("a fold over a graph with cycles reaches what a search does", () => {
  const random = new Random(3);
  for (let round = 0; round < 200; round++) {
    const edges = Array.from({ length: 8 }, () => random.list(2, () => random.below(8)));
    const reached = foldGraph(
      (node) => edges[node],
      (nodes, valueOf) =>
        new Set([...nodes, ...nodes.flatMap((it) => edges[it]).flatMap((it) => [...valueOf(it) ?? []])]),
    );
    for (const start of edges.keys()) {
      const found = new Set([start]);
      for (const node of found) edges[node].forEach((next) => found.add(next));
      assertEquals(reached(start), found);
    }
  }
});

Deno.test("what a tsconfig.json leads to counts, with no order", async () => {
  const files = {
    "apps/docs/tsconfig.json": '{ "extends": "../../config/base", /* a comment */ }',
    "config/base.json": json({
      compilerOptions: { baseUrl: "..", paths: { "~/*": ["shared/*"], c: ["libs/core/src"] } },
    }),
    "shared/a.ts": "",
  };
  await using repo = await Monorepo.onBranch({ files });
  assertEquals(await repo.ran("docs.build lint"), `core.lint docs.build ${ofLint("docs ui utils web")}`);
  repo.write("shared/a.ts", "new");
  assertEquals([await repo.ran("lint"), await repo.chosen("--affected")], ["docs.lint", "docs"]);
  repo.write("config/base.json", `${files["config/base.json"]}\n`);
  assertEquals(await repo.ran("lint"), "docs.lint");
  repo.write("libs/core/src", "new");
  assertEquals(await repo.ran("lint"), ofLint(EVERY));
});

Deno.test("code that a script names above its member counts with its neighbours, unless git ignores it", async () => {
  const scripts = {
    a: "node ../../tools/build.mjs ../../dist/a.js --outfile=../../public/a.js && sh '../../my tools/b.sh'",
    b: "node ../shared.js; node ../../libs/core/cli.js",
  };
  const files = { "apps/docs/package.json": json({ name: "docs", scripts }), "tools/build.mjs": "", "dist/a.js": "" };
  await using repo = await Monorepo.onBranch({ files });
  await repo.ran("docs.lint");
  for (const path of ["dist/a.js", "public/a.js", "tools/a.tmp", "apps/web/src"]) repo.write(path, "new");
  assertEquals([await repo.ran("docs.lint"), await repo.chosen("--affected")], ["", "web"]);
  repo.write("tools/deep/helper.mjs", "new");
  assertEquals([await repo.ran("docs.lint"), await repo.chosen("--affected")], ["docs.lint", "docs web"]);
  for (const path of ["my tools/b.sh", "apps/shared.js", "libs/core/cli.js"]) {
    repo.write(path, "new");
    assertEquals(await repo.ran("docs.lint"), "docs.lint", path);
  }
});

Deno.test("a duty that does not wait for a build is warned, and is outdated by it", async () => {
  const files = { "libs/ui/package.json": json({ name: "@acme/ui", main: "out.tmp" }) };
  await using repo = await Monorepo.onBranch({ files });
  repo.dutyfile(repo.read("dutyfile.ts").split("\n").slice(1).join("\n").replace('pre: ["build"], ', ""));
  const stderr =
    'duty: warning: web.test: it may read libs/ui/out.tmp, which is missing. To build that first, add pre: ["^build"]\n';
  await repo.expect("web.test", { stderr, stdout: ANY });
  repo.write("libs/ui/out.tmp", "built");
  assertEquals([await repo.ran("web.test"), await repo.ran("web.test")], ["web.test", ""]);
});

Deno.test("nobody is told to wait for the build of a dependency that has none", async () => {
  const files = { "libs/utils/package.json": json({ name: "@acme/utils", exports: { "./gone": "./gone.ts" } }) };
  await using repo = await Monorepo.onBranch({ files });
  assertEquals(await repo.ran("ui.build", { stderr: "" }), "ui.build");
});

unixTest("--watch follows a dependency's sources, the root's tools and local folders", async () => {
  const files = {
    "package.json": json({ workspaces: ["apps/*", "libs/*"], devDependencies: { docs: "*", u: "file:vendor" } }),
    "vendor/a": "",
  };
  await using repo = await Monorepo.onBranch({ files });
  const running = repo.start("--watch --why web.build");
  for (const [i, path] of ["libs/ui/styles.css", "apps/docs/src", "vendor/a"].entries()) {
    await running.prints("watching for changes", i + 1);
    repo.write(path, "new");
    await running.prints(new RegExp(`(ui|web).build runs because .*${path}`));
  }
});

const SCRIPTS = (duties) => `import { workspace } from "@x/duty"; export default workspace((pkg) => (${duties}));`;

Deno.test("a script that no member has is named", async () => {
  await using project = new Project(SCRIPTS('{ lint: pkg.script("lnit") }'), {
    "package.json": json({ workspaces: ["a"] }),
    "a/package.json": json({ scripts: { lint: "false" } }),
  });
  await project.expect("lint", {
    stderr: /no member has a script "lnit". Did you mean "lint"\?\n.*None has a script "lnit"\n$/,
  });
});

Deno.test("a field of package.json that must be an object, and is none, gets a warning", async () => {
  await using project = new Project(SCRIPTS('{ lint: pkg.script("lint") }'), {
    "package.json": json({ workspaces: ["a", "b"] }),
    "a/package.json": json({ scripts: ["lint"], devDependencies: "b", dependencies: [] }),
    "b/package.json": json({ scripts: { lint: "true" } }),
  });
  const warning = (field) => `duty: warning: a/package.json: ${field} is passed over, as it must be an object\n`;
  const stderr = warning("scripts") + warning("devDependencies");
  await project.expect("--list", { stdout: /lint/, stderr });
});

Deno.test("names that are spelled alike, a copied manifest and a bottomless config", async () => {
  await using project = new Project(SCRIPTS('(console.log(pkg.name), { go: pkg.script("go") })'), {
    "package.json": json({ workspaces: ["p/**"] }),
    "p/a/package.json": json({ name: "lodash.get" }),
    "p/a/lib/package.json": json({ name: "lodash.get" }),
    "p/b/package.json": `{ "name": "lodash-get", "scripts": { "go": "true" }, "config": ${"[".repeat(9999)}${
      "]".repeat(9999)
    } }`,
  });
  const stderr = /^duty: .*p\/b\/package.json: values are nested more than 100 levels deep\n$/;
  await project.expect("go", { code: 1, stdout: "lodash-dot-get\nlodash-get\n", stderr });
});

Deno.test("among many dependencies, a file that is edited and put back during a run keeps it from being recorded", async () => {
  const names = Array.from({ length: 120 }, (_, i) => `m${i}`);
  const body =
    `() => { log("ran"); if (Deno.env.has("EDIT")) for (const text of ["edited", ""]) Deno.writeTextFileSync("p/m0/a", text); }`;
  await using project = new Project(SCRIPTS(`{ test: pkg.name === "m119" && duty({ inputs: ["a"] }, ${body}) }`), {
    "package.json": json({ workspaces: ["p/*"] }),
    ".gitignore": "log",
    ...Object.fromEntries(names.flatMap((name, i) => [
      [`p/${name}/package.json`, json({ name, dependencies: { [`m${i - 1}`]: "*" } })],
      [`p/${name}/a`, ""],
    ])),
  });
  await project.expect("--why test", { env: { EDIT: "1" }, stdout: /p\/m0\/a was written while it ran/ });
  for (const _ of [1, 2]) await project.expect("-s test");
  assertEquals(project.log, ["ran", "ran"]);
});
