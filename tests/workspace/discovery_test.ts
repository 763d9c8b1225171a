// Members and their dependencies, held against what the package managers themselves find.
import { assert, assertEquals } from "@std/assert";
import { managerCommand } from "../support/managers.ts";
import { ANY, DENO, Project, unixTest } from "../support/project.ts";
import { json } from "./monorepo.ts";

const SHOW = (options = "{}") =>
  `import { workspace } from "@x/duty";
  export default workspace((pkg) => void console.log(pkg.folder, pkg.name, ...pkg.dependencies), ${options});`;

const FOLDERS = [
  "a/one",
  "a/two",
  "a/two/deep",
  "a/.hidden",
  "a/node_modules/x",
  "b/one",
  "b/test/c",
  "c",
  "d/e/f",
  "out/real",
];

/** An untidy tree in which every package has a script that prints its folder. */
function tree(files) {
  const project = new Project(SHOW(), { ...files, "a/empty/file": "", "a/file": "" });
  for (const folder of FOLDERS) {
    const name = folder.replace(/\W/g, "-");
    project.write(`${folder}/package.json`, json({ name, version: "1.0.0", scripts: { where: `echo IN ${folder}` } }));
  }
  Deno.symlinkSync("../out/real", project.path("b/link"));
  return project;
}

async function found(project) {
  const { stdout } = await project.expect("-l", { stdout: ANY });
  const folders = stdout.split("\n").slice(0, -2).map((line) => line.split(" ")[0]);
  return folders.map((folder) => folder.replace("b/link", "out/real")).sort();
}

async function listedBy(project, argv) {
  const { stdout, stderr } = await project.spawn(argv, { env: { NO_COLOR: "1" } }).done;
  const folders = [...stdout.matchAll(/(?<!echo )IN (\S+)$/gm)].map(([, folder]) => folder);
  assert(folders.length > 0, stdout + stderr);
  return folders.sort();
}

const LISTS = [
  ["a/*", "./c/"],
  ["a/**", "b/*", "!a/two"],
  ["*/**", "!**/test/**", "!out/**"],
  ["!a/one", "a/*", "{c,d/e/f}"],
  ["a/**", "!a/two/**", "a/two/deep"],
  ["a/.h*", "c"],
];

for (const globs of LISTS) {
  unixTest(`members as npm finds them: ${globs.join(" ")}`, async () => {
    await using project = tree({ "package.json": json({ workspaces: globs }) });
    assertEquals(await found(project), await listedBy(project, ["npm", "run", "-s", "--workspaces", "where"]));
  }, ["npm"]);

  unixTest(`members as pnpm finds them: ${globs.join(" ")}`, async () => {
    await using project = tree({
      "package.json": json({ workspaces: ["b/*"] }),
      "pnpm-workspace.yaml": `packages: ${json(globs)}`,
    });
    assertEquals(
      await found(project),
      await listedBy(project, [...await managerCommand("pnpm"), "-r", "run", "where"]),
    );
  }, ["npm"]);

  unixTest(`members as Deno finds them: ${globs.join(" ")}`, async () => {
    await using project = tree({ "deno.json": json({ workspace: globs.filter((glob) => !glob.includes("{")) }) });
    assertEquals(await found(project), await listedBy(project, [DENO, "task", "-q", "-r", "where"]));
  });
}

unixTest("Yarn 1 ignores an exclusion, and later ones have workspaces in workspaces", async () => {
  await using project = tree({
    "package.json": json({ workspaces: { packages: ["a/*", "!a/two"] } }),
    "yarn.lock": "",
  });
  assertEquals(await found(project), ["a/one", "a/two"]);
  project.write(".yarnrc.yml");
  project.write("a/one/package.json", json({ workspaces: ["../../c"] }));
  assertEquals(await found(project), ["a/one", "c"]);
});

Deno.test("members are named without their scope, unless two would clash", async () => {
  await using project = new Project(SHOW('{ members: ["p/*", "go/*"] }'), {
    "p/a/package.json": json({ name: "@one/ui", dependencies: { alias: "npm:@two/ui@1", local: "file:../c" } }),
    "p/b/package.json": json({ name: "@two/ui", optionalDependencies: { "@one/socket.io": "1", "@two/ui": "1" } }),
    "p/c/package.json": `\ufeff${json({ name: "@one/socket.io", dependencies: { top: "workspace:*" } })}`,
    "go/my_server/main.go": "",
    "package.json": json({ name: "top" }),
  });
  await project.expect("-l", {
    stdout:
      /^go\/my_server my-server\np\/a @one\/ui @two\/ui socket-io\np\/b @two\/ui socket-io\np\/c socket-io top\nThere are no/,
  });
});

Deno.test("Deno's members depend on what they import", async () => {
  const member = (name) => json({ name: `@a/${name}`, exports: "./mod.ts" });
  await using project = new Project(SHOW(), {
    "deno.jsonc": '{ "workspace": { "members": ["*"] }, "imports": { "~/": "./mapped/" }, /* a comment */ }',
    ...Object.fromEntries(
      ["app", "bare", "jsr", "mapped", "near", "only", "lazy", "worker"].map((
        name,
      ) => [`${name}/deno.json`, member(name)]),
    ),
    "app/src/main.tsx": `/**\n * import "@a/only";\n */\nimport { a } from "@a/bare/sub"; export * from 'jsr:@a/jsr@^1';
      await import("~/x.ts"); import "../../near/x.ts";
      import(/* a hint */ \`@a/lazy\`); new Worker(import.meta.resolve("@a/worker"));\n// import "@a/only";`,
  });
  await project.expect("-l", { stdout: /^app app bare jsr mapped near lazy worker\nbare bare\n/ });
});

Deno.test("an import counts by whatever way Deno would come to it", async () => {
  const files = {
    "config/.tool/main.ts": 'import "@a/lib";',
    "generated/main.ts": 'import "./.gen/deep/x.ts";',
    "generated/.gen/deep/x.ts": 'import "@a/lib";',
    "jsx/deno.json": json({ compilerOptions: { jsxImportSource: "@a/lib" } }),
    "jsx/main.tsx": "<a />",
    "map/deno.json": json({ importMap: "./maps/a.json" }),
    "map/maps/a.json": json({ imports: { l: "../../lib/mod.ts" } }),
    "map/main.ts": 'import "l";',
    "outside/main.ts": 'import "../.shared/x.ts";',
    "pragma/main.tsx": "/** @jsxImportSource @a/lib */",
    "scope/main.ts": 'import "scoped";',
    "types/main.ts": '// @ts-types="../lib/mod.d.ts"\nimport "./x.js";',
  };
  const names = [...new Set(Object.keys(files).map((path) => path.split("/")[0]))];
  await using project = new Project(SHOW(), {
    "deno.json": json({ workspace: ["*"], scopes: { "./scope/": { scoped: "./lib/mod.ts" } } }),
    ...Object.fromEntries([...names, "unrelated"].map((name) => [`${name}/deno.json`, "{}"])),
    ...files,
    ".shared/x.ts": 'import "@a/lib";',
    "lib/deno.json": json({ name: "@a/lib", exports: "./mod.ts" }),
    "unrelated/main.ts": 'import "scoped";',
    "unrelated/.tool/cache/a.js": 'import "@a/lib";',
  });
  const { stdout } = await project.run("-l");
  assertEquals(stdout.split("\n").flatMap((line) => /^(\w+) \1 lib$/.exec(line)?.[1] ?? []), names);
});
