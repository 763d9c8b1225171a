// What common tools read and remember without being told.
import { assertEquals } from "@std/assert";
import { installFromNpm } from "../../scripts/npm_tools.ts";
import { ANY, Project, unixTest } from "../support/project.ts";

const RAN = { stdout: ANY };
const SKIPPED = { stdout: /up to date\n$/ };
const because = (reason, more) => ({ stdout: new RegExp(`^\\w+ runs because ${reason}`), ...more });

function inPackage(files = {}) {
  const duties = `export const build = duty({ inputs: ["src"] }, ": vite build");
    export const lint = duty({ inputs: ["src", "!*.config.ts"], inputEnv: ["!VITE_*"] }, ": eslint");
    export const outer = duty({ inputs: ["src"] }, () => build.run());`;
  return new Project(duties, { "package.json": "{}", "src/a": "", ...files });
}

unixTest("a duty in a package depends on its tools' settings, unless it says not", async () => {
  await using project = inPackage({ "vite.config.ts": "1" });
  await project.expect("build lint outer", RAN);
  for (const file of ["README.md", "other/x.config.ts"]) project.write(file);
  await project.expect("build", SKIPPED);
  project.write("public/a.svg");
  await project.expect("--why build", because("what its tools read changed: public/a.svg was added"));
  await project.expect("--why outer", because("what the tools of build read changed"));
  project.write("vite.config.ts", "2");
  await project.expect("--why build", because("what its tools read changed: vite.config.ts changed"));
  await project.expect("--why build", because("variable VITE_API changed", { env: { VITE_API: "x" } }));
  await project.expect("lint", { ...SKIPPED, env: { VITE_API: "x" } });
  project.write(".env.local", "A=1");
  await project.expect("--why lint", because("what its tools read changed: .env.local"));
  project.write("bin/node", "#!/bin/sh\necho v99.1.0");
  await project.expect("--why lint", because("Node's major version changed"));
  project.write("bin/node", "#!/bin/sh\necho v99.2.0");
  await project.expect("lint", SKIPPED);
});

unixTest("a run between a pull and its install does not stand for one after it", async () => {
  const note = "node_modules/.package-lock.json";
  await using project = inPackage({ [note]: "old", "package-lock.json": "new lock" });
  Deno.utimeSync(project.path(note), 0, 0);
  await project.expect("build", RAN);
  await project.expect("build", SKIPPED);
  project.write(note, "new");
  await project.expect("--why build", because("the installed packages changed"));
  project.write(note, "installed again");
  await project.expect("build", SKIPPED);
});

unixTest("without a lock file, the installed packages count", async () => {
  const note = "node_modules/.package-lock.json";
  await using project = inPackage({ [note]: "old" });
  await project.expect("build", RAN);
  project.write(note, "old");
  await project.expect("build", SKIPPED);
  project.write(note, "new");
  await project.expect("--why build", because("the installed packages changed"));
});

unixTest("a node_modules inside a member's inputs counts only if git has it", async () => {
  await using project = new Project(undefined, {
    "package.json": '{"workspaces": ["a"]}',
    "a/package.json": '{"name": "a", "scripts": {"test": "mkdir -p src/node_modules; echo $$ > src/node_modules/r"}}',
    "a/src/fixture/node_modules/x": "1",
    ".gitignore": "node_modules\n",
    "dutyfile.ts": `import { workspace } from "@x/duty";
      export default workspace((pkg) => ({ test: pkg.script("test", { inputs: ["**"] }) }));`,
  });
  await project.setUp("git init -q; git add -f a/src/fixture; duty test");
  await project.expect("test", SKIPPED);
  project.write("a/src/fixture/node_modules/x", "2");
  await project.expect("--why test", { stdout: /because input a.src.fixture.node_modules.x changed/ });
}, ["git"]);

const PLACES = {
  "in its default place": { options: { composite: true, rootDir: "src" }, info: "tsconfig.tsbuildinfo" },
  "where a shared config puts it": {
    options: {},
    base: "${configDir}/node_modules/x/memo.json",
    clean: true,
    info: "node_modules/x/memo.json",
  },
};
for (const [place, { options, base, clean, info }] of Object.entries(PLACES)) {
  unixTest(`the real tsc leaves no file out, with its build info ${place}`, async () => {
    const tsc = `${await installFromNpm("typescript", { typescript: "5.9.3" })}/typescript/bin/tsc`;
    const compilerOptions = { outDir: "dist", lib: ["es5"], types: [], skipLibCheck: true, ...options };
    await using project = new Project(
      `export const build = duty({ inputs: ["src"], outputs: ["dist"], clean: ${!!clean} }, ["node", "${tsc}"]);`,
      {
        "tsconfig.json": JSON.stringify({ extends: "./shared/base.json", include: ["src"], compilerOptions }),
        "shared/base.json": JSON.stringify({ compilerOptions: { incremental: true, tsBuildInfoFile: base } }),
        "notes.tsbuildinfo": "mine",
      },
    );
    const build = async (a, b, expected = RAN) => {
      for (const [name, value] of Object.entries({ a, b })) {
        project.write(`src/${name}.ts`, `export const n = ${value};`);
      }
      await project.expect("build", expected);
      assertEquals(["a", "b"].map((name) => Number(/n = (\d)/.exec(project.read(`dist/${name}.js`))[1])), [a, b]);
    };
    await build(1, 1);
    await build(2, 2);
    await build(1, 1, { stdout: /restored/ });
    await build(2, 3);
    if (!clean) {
      const { mtime } = Deno.statSync(project.path("dist/b.js"));
      await build(4, 3);
      assertEquals(Deno.statSync(project.path("dist/b.js")).mtime, mtime, "it is still incremental");
      project.remove("dist");
      await build(5, 3);
    }
    assertEquals([project.exists(info), project.read("notes.tsbuildinfo")], [true, "mine"]);
  }, ["node"]);
}
