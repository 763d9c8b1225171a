// What a member's incremental duty depends on without saying so.
import { assertEquals } from "@std/assert";
import { PRELUDE, Project, unixTest } from "../support/project.ts";
import { json, Monorepo } from "./monorepo.ts";

const EVERY_LINT = "core.lint docs.lint ui.lint utils.lint web.lint";

Deno.test("a dependency without a build, or a duty without ^, is no way to a stale hit", async () => {
  await using repo = await Monorepo.onBranch();
  await repo.ran("build lint");
  repo.write("libs/utils/deep/new.ts");
  // ui's build gives the same bytes again, and web still depends on utils.
  assertEquals(await repo.ran("build lint"), "ui.build ui.lint web.build web.lint");
  repo.write("libs/core/README.md");
  assertEquals(await repo.ran("build lint"), "ui.lint utils.lint web.lint");
  repo.write("libs/core/ignored.tmp");
  assertEquals(await repo.ran("build lint"), "");
  repo.write("libs/core/README.md", "new");
  await repo.expect("--why web.lint", { stdout: /^web.lint runs because .*core.*libs\/core\/README.md changed/ });
});

Deno.test("the root's files count for every member, less Markdown and what is ignored", async () => {
  await using repo = await Monorepo.onBranch({ files: { "tsconfig.json": "{}", "package-lock.json": "{}" } });
  await repo.ran("lint");
  for (const file of ["tsconfig.json", "package-lock.json", ".npmrc"]) {
    repo.write(file, "changed");
    assertEquals(await repo.ran("lint"), EVERY_LINT, file);
  }
  for (const file of ["README.md", "a.tmp", "tools/script"]) repo.write(file, "changed");
  assertEquals(await repo.ran("lint"), "");
  repo.write("tsconfig.json", "again");
  await repo.expect("--why docs.lint", { stdout: /^docs.lint runs because .*tsconfig.json changed/ });
});

Deno.test("the option inputs takes their place, also outside a repository", async () => {
  await using repo = new Monorepo({ options: '{ inputs: ["config/*.json"] }', files: { "config/a.json": "" } });
  await repo.ran("lint");
  for (const file of ["tsconfig.json", "libs/ui/a.tmp"]) repo.write(file);
  assertEquals(await repo.ran("lint"), "");
  repo.write("config/b.json");
  assertEquals(await repo.ran("lint"), EVERY_LINT);
});

Deno.test("a member's manifest and dutyfile count, and its node_modules does not", async () => {
  const own = (text) => `${PRELUDE} export const lint = duty({ inputs: ["**/*.js"] }, () => console.log("${text}"));`;
  await using repo = new Monorepo({ files: { "apps/docs/dutyfile.ts": own("one"), "apps/docs/a.js": "" } });
  await repo.expect("docs.lint", { stdout: "one\n" });
  repo.write("apps/docs/node_modules/x/index.js");
  await repo.expect("docs.lint", { stdout: "✓ docs.lint: up to date\n" });
  repo.write("apps/docs/package.json", json({ name: "docs", version: "2" }));
  await repo.expect("docs.lint", { stdout: "one\n" });
  repo.write("apps/docs/dutyfile.ts", own("two"));
  await repo.expect("docs.lint", { stdout: "two\n" });
});

Deno.test("a file that a step has just made in a dependency counts at once", async () => {
  await using repo = await Monorepo.onBranch({
    more: 'export const generate = duty(() => Deno.writeTextFileSync("libs/utils/made", ""));',
  });
  await repo.ran("lint");
  assertEquals(await repo.ran("utils.lint generate ui.lint"), "ui.lint");
});

Deno.test("a dependency in a submodule counts, and is affected", async () => {
  await using inner = await Monorepo.onBranch();
  await using repo = await Monorepo.onBranch({
    options: '{ members: ["apps/docs", "vendor/libs/core"], dependsOn: { docs: ["core"] } }',
  });
  await repo.git(`submodule -q add ${inner.root} vendor`, "commit -qam vendor", "branch -f main");
  await repo.ran("docs.lint");
  repo.write("vendor/libs/core/src", "new");
  assertEquals([await repo.ran("docs.lint"), await repo.chosen("--affected")], ["docs.lint", "core docs"]);
});

Deno.test("what the root depends on counts for every member, unless dependsOn drops it", async () => {
  const root = { name: "root", dependencies: { "@acme/core": "*" }, devDependencies: { "@acme/web": "*" } };
  const files = {
    "package.json": json({ workspaces: ["apps/*", "libs/*"], ...root }),
    "apps/docs/package.json": json({ name: "docs", dependencies: { root: "file:../.." } }),
  };
  await using repo = await Monorepo.onBranch({ files, options: '{ dependsOn: { ".": ["!web"] } }' });
  await repo.ran("lint");
  repo.write("apps/web/src", "new");
  assertEquals([await repo.ran("lint"), await repo.chosen("--affected")], ["web.lint", "web"]);
  repo.write("libs/core/src", "new");
  assertEquals([await repo.ran("lint"), await repo.chosen("--affected")], [EVERY_LINT, "core docs ui utils web"]);
});

Deno.test("the files of a member inside another count for that one too", async () => {
  const files = {
    "package.json": json({ workspaces: ["apps/*", "libs/*", "libs/ui/hooks"] }),
    "libs/ui/hooks/package.json": json({ name: "hooks" }),
    "libs/ui/hooks/src": "",
  };
  await using repo = await Monorepo.onBranch({ files });
  await repo.ran("lint");
  repo.write("libs/ui/hooks/src", "new");
  assertEquals([await repo.ran("lint"), await repo.chosen("--affected")], ["hooks.lint web.lint", "hooks ui web"]);
});

unixTest("a build that writes a folder among its inputs is told why it is not cached", async () => {
  const dutyfile = (options) =>
    `import { workspace } from "@x/duty";
    export default workspace((pkg) => ({ build: pkg.script("build", { ...${json(options)}, clean: true }) }));`;
  await using project = new Project(dutyfile({ inputs: ["**", "!dist"], outputs: ["dist"] }), {
    "package.json": json({ workspaces: ["a"] }),
    "a/package.json": json({ scripts: { build: "mkdir -p types/deep; echo $$ > types/deep/a; echo 1 > dist; $MORE" } }),
    ".gitignore": "dist\ntypes\nbin\n",
  });
  await project.setUp("git init -q");
  const stderr = /^duty: warning: a.build: types is among its inputs .* add "!types" to its inputs/;
  for (const _ of ["added", "written again"]) await project.expect("-s build", { stderr });
  project.dutyfile(dutyfile({ inputs: ["**", "!dist", "!types"], outputs: ["dist", "types"] }));
  // A file that git does not ignore may have been edited by hand.
  await project.expect("-s build", { env: { MORE: "touch notes" } });
  await project.expect("-s build");
  await project.expect("build", { stdout: "✓ a.build: up to date\n" });
}, ["git"]);
