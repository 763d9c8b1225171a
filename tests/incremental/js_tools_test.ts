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

const pnpmLock = (packages) =>
  `lockfileVersion: '9.0'\n\nimporters:\n\n  .:\n    dependencies:\n      b:\n        version: link:b\n\n  b:
    dependencies:\n      '@s/ms':\n        version: 2.0.0(x@1.0.0)
    optionalDependencies:\n      mac:\n        version: 1.0.0\n\npackages:\n${packages}`;
const npmLock = (ms, more = {}) => JSON.stringify({ packages: { "node_modules/ms": ms, ...more } });
const [V1, V2] = [{ version: "1.0.0" }, { version: "2.0.0" }];
const [PNPM_NOTE, NPM_NOTE] = ["node_modules/.pnpm/lock.yaml", "node_modules/.package-lock.json"];
const [PNPM_MS, MS] = ["b/node_modules/@s/ms/package.json", "node_modules/ms/package.json"];
const FOR_ANY = { "node_modules/any": { optional: true } };
/** The files of a full install, and how each partial one differs. */
const INSTALLS = {
  pnpm: [{
    "pnpm-lock.yaml": pnpmLock("  ms@2.0.0: {}\n").replaceAll("\n", "\r\n"),
    [PNPM_NOTE]: pnpmLock("  ms@2.0.0: {}\n"),
    "node_modules/b/package.json": "{}",
    [PNPM_MS]: JSON.stringify(V2),
  }, [{ [PNPM_NOTE]: pnpmLock("  ms@1.0.0: {}\n") }, { [PNPM_MS]: JSON.stringify(V1) }, { [PNPM_MS]: null }]],
  npm: [{
    "package-lock.json": npmLock(V2, { ...FOR_ANY, "node_modules/aix": { optional: true, os: ["aix"] } }),
    [NPM_NOTE]: npmLock(V2, FOR_ANY),
    [MS]: JSON.stringify(V2),
  }, [
    { [NPM_NOTE]: npmLock(V1, FOR_ANY) },
    { [NPM_NOTE]: npmLock(undefined, FOR_ANY) },
    { [NPM_NOTE]: npmLock(V2) },
    { [MS]: JSON.stringify(V1) },
  ]],
  Yarn: [
    {
      "package.json": '{"devDependencies": {"ms": "2"}}',
      "yarn.lock": "",
      "node_modules/.yarn-integrity": "",
      [MS]: "{}",
    },
    [{ [MS]: null }],
  ],
};
for (const [manager, [full, partials]] of Object.entries(INSTALLS)) {
  unixTest(`a run after a partial install of ${manager} does not stand for one after a full install`, async () => {
    await using project = inPackage();
    const install = (files) => {
      for (const [path, text] of Object.entries({ ...full, ...files })) {
        project.write(path, text ?? "");
        if (text === null) project.remove(path);
      }
    };
    for (const [i, partial] of partials.entries()) {
      project.write("src/a", `${i}`);
      install(partial);
      await project.expect("build", RAN);
      await project.expect("build", SKIPPED);
      install({});
      await project.expect("--why build", because("the installed packages changed"));
    }
    project.remove("node_modules");
    await project.expect("build", SKIPPED);
  });
}

unixTest("a duty that runs a package manager depends on its settings", async () => {
  await using project = new Project(
    `export const gen = duty({ inputs: ["src"] }, ": pnpm run gen");
    export const other = duty({ inputs: ["src"] }, ": tsc");`,
    { "package.json": "{}", "src/a": "" },
  );
  await project.expect("gen other", RAN);
  for (const file of ["pnpm-workspace.yaml", ".npmrc"]) {
    project.write(file, "");
    await project.expect("--why gen", because(`what its tools read changed: ${file} was added`));
  }
  await project.expect("other", SKIPPED);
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
