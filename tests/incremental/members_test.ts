// What the duties of a workspace's members depend on without saying so.
import { assertEquals } from "@std/assert";
import { ANY, Project, unixTest } from "../support/project.ts";
import { CACHE_PRELUDE } from "../support/incremental.ts";

const manifest = (name, ...dependencies) =>
  JSON.stringify({
    name,
    exports: "./dist/a",
    dependencies: Object.fromEntries(dependencies.map((other) => [other, "*"])),
  });

/** app depends on ui, and that on utils. A build keeps the first line of its source. */
function workspaceTest(name, builds, body) {
  unixTest(name, async () => {
    await using project = new Project(
      `${CACHE_PRELUDE} import { workspace } from "@x/duty";
      const step = (name, options, work) =>
        duty({ inputs: ["src", "absent"], ...options }, (ctx) => { log(name); work?.(ctx); });
      export default workspace((pkg) => ({
        build: ${JSON.stringify(builds)}.includes(pkg.name)
          ? step(pkg.name, { pre: ["^build"], outputs: ["dist"], clean: true }, (ctx) =>
            put(ctx.path("dist/a"), read(ctx.path("src/a")).split("\\n")[0]))
          : undefined,
        lint: step(pkg.name + ".lint"),
        generate: duty((ctx) => put(ctx.path("src/generated"))),
      }));`,
      {
        ".gitignore": "dist\nlog\nignored\n",
        "package.json": JSON.stringify({ workspaces: ["p/*"] }),
        "tsconfig.json": "{}",
        "p/app/package.json": manifest("app", "ui"),
        "p/ui/package.json": manifest("ui", "utils"),
        "p/utils/package.json": manifest("utils"),
        ...Object.fromEntries(["app", "ui", "utils"].map((member) => [`p/${member}/src/a`, "code"])),
      },
    );
    await project.setUp("git init -q");
    const ran = async (args, why = ANY) => {
      project.write("log");
      await project.expect(`--why ${args}`, { stdout: why });
      return project.log.sort().join(" ");
    };
    await body(project, ran);
  }, ["git"]);
}

workspaceTest("a dependency counts through its build", ["app", "ui", "utils"], async (project, ran) => {
  assertEquals(await ran("build"), "app ui utils");
  project.write("p/utils/src/a", "code\na comment");
  assertEquals(await ran("build"), "utils");
  project.write("p/utils/src/a", "other code");
  assertEquals(await ran("ui.build"), "ui utils");
  const why = /app.build runs because the result of ui.build changed, after input p\/utils\/src\/a changed/;
  assertEquals(await ran("build", why), "app");
  project.write("p/utils/package.json", `${manifest("utils")}\n`);
  assertEquals(await ran("build", /the manifest of utils, p\/utils\/package.json, changed/), "app ui utils");
  project.remove("p/ui/dist");
  assertEquals(await ran("build"), "");
});

workspaceTest("a dependency without a build counts with its files", ["app", "ui"], async (project, ran) => {
  await ran("build");
  project.write("p/utils/ignored");
  assertEquals(await ran("build"), "");
  project.write("p/utils/new");
  assertEquals(await ran("build", /ui.build runs because dependency utils changed: p\/utils\/new was added/), "app ui");
});

workspaceTest("a duty without ^ depends on the files of all its dependencies", [], async (project, ran) => {
  await ran("lint");
  project.write("p/utils/src/a", "edited");
  assertEquals(await ran("ui.lint"), "ui.lint");
  project.write("p/utils/src/b");
  await ran("ui.lint", /dependency utils changed: p\/utils\/src\/b was added\n/);
  await ran("app.lint", /dependency utils changed: p\/utils\/src\/a changed \(and 1 more\)/);
  assertEquals(await ran("app.lint utils.generate app.lint"), "app.lint");
});

workspaceTest("every member depends on the files in the root", ["app"], async (project, ran) => {
  await ran("build");
  project.write("README.md");
  assertEquals(await ran("build"), "");
  project.write("tsconfig.json", "{ }");
  assertEquals(await ran("build", /the workspace's inputs changed: tsconfig.json changed/), "app");
});

workspaceTest("dependencies may have a cycle", [], async (project, ran) => {
  project.write("p/utils/package.json", manifest("utils", "app"));
  await ran("lint");
  assertEquals(await ran("lint"), "");
  project.write("p/app/README");
  assertEquals(await ran("lint"), "ui.lint utils.lint");
});

unixTest(
  "a file that a step writes into an empty folder of a dependency counts, though another has listed that",
  async () => {
    const app = (name) => ({ [`${name}/package.json`]: JSON.stringify({ name, dependencies: { lib: "*" } }) });
    await using project = new Project(
      `import { workspace } from "@x/duty";
    export default workspace(({ name }) => name === "lib"
      ? { generate: duty({}, 'test -z "$NEW" || touch gen/x') }
      : { build: duty({ pre: name === "app" ? ["^generate"] : [], inputs: ["package.json"] }, "ls ../lib/gen >> ../log") });`,
      {
        "package.json": '{"workspaces": ["*"]}',
        ".gitignore": "log",
        "lib/package.json": '{"name": "lib"}',
        ...app("app"),
        ...app("other"),
      },
    );
    await project.setUp("git init -q; mkdir lib/gen; duty other.build app.build; NEW=1 duty other.build app.build");
    assertEquals(project.log, ["x"]);
  },
  ["git"],
);
