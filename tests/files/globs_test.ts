import { assertEquals } from "@std/assert";
import { Globs } from "../../src/files/globs.ts";
import { walk } from "../../src/files/walk.ts";
import { Project, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

const PATHS = [
  "a.ts",
  ".b.ts",
  "src/a.ts",
  "src/a.md",
  "src/gen/a.ts",
  "src/gen/keep.ts",
  "app/[id]/a.ts",
  "lib/src/a.ts",
  ".git/a.ts",
];
const tree = () => new Project(undefined, Object.fromEntries(PATHS.map((path) => [path, ""])));
const found = (root, globs, options?) =>
  [...walk(root, new Globs(globs, options), true)].filter(([, { isFile }]) => isFile).map(([path]) => path).sort();

Deno.test("what globs match", async () => {
  await using project = tree();
  for (
    const [globs, expected] of [
      [["*.ts"], [".b.ts", "a.ts"]],
      [["./src/", "!src/gen"], ["src/a.md", "src/a.ts"]],
      [["src/**/*.ts", "!src/gen/**", "src/gen/keep.ts"], ["src/a.ts", "src/gen/keep.ts"]],
      [["app/[id]/a.ts"], ["app/[id]/a.ts"]],
      [["app/[id]/*.ts"], ["app/[id]/a.ts"]],
      [["{src/gen,lib/src}/a.{ts,md}"], ["lib/src/a.ts", "src/gen/a.ts"]],
      [["**/a.ts", "!**/src", "!app"], ["a.ts"]],
      [[".git/a.ts"], [".git/a.ts"]],
      [[".git/a.ts", "*.md", "!*.md", "**/keep.ts"], [".git/a.ts", "src/gen/keep.ts"]],
      [["."], PATHS.slice(0, -1).sort()],
    ]
  ) assertEquals(found(project.root, globs), expected, globs.join(" "));
  assertEquals(found(project.path("src"), ["../lib", "**/*.md"]), ["../lib/src/a.ts", "a.md"]);
  assertEquals(found(project.path("src"), ["../lib", "../app", "!**/src"]), ["../app/[id]/a.ts"]);
  assertEquals(found(project.path("src"), [`${project.root}/lib/**/*.ts`]).length, 1);
  assertEquals(
    ["../a.ts", "/a.ts", "src/../../a.ts"].filter((path) => new Globs(["**/*.ts", "src"]).matches(path)),
    [],
  );
});

Deno.test("a search skips no folder that holds a match", async () => {
  await using project = tree();
  const random = new Random(8);
  const name = () =>
    random.pick(["**", "*", "src", "gen", "lib", "*.ts", "a.*", "{src,app}", "{a.ts,gen/a.ts}", "[id]", "s?c"]);
  for (let i = 0; i < 400; i++) {
    const globs = random.list(3, () => random.pick(["", "", "!"]) + [name(), ...random.list(2, name)].join("/"));
    const expected = PATHS.slice(0, -1).filter((path) => new Globs(globs).matches(path)).sort();
    assertEquals(found(project.root, globs), expected, globs.join(" "));
  }
});

unixTest("inputs are followed through links, but not round a loop", async () => {
  await using project = tree();
  Deno.symlinkSync("../../src/gen", project.path("lib/src/linked"));
  Deno.symlinkSync("..", project.path("lib/src/up"));
  assertEquals(found(project.root, ["lib/**/keep.ts"]), ["lib/src/linked/keep.ts"]);
});

unixTest("a real folder is searched once, unless the globs want other things from it", async () => {
  await using project = tree();
  Deno.symlinkSync("../src", project.path("app/alias"));
  assertEquals(found(project.root, ["**/a.md"]), ["src/a.md"]);
  assertEquals(walk(project.root, new Globs(["**/a.md"]), true).get("app/alias").isSymlink, true);
  assertEquals(found(project.root, ["src/*.ts", "app/*/*.md"]), ["app/alias/a.md", "src/a.ts"]);
});

Deno.test("wildcards can be kept out of node_modules, and a named or enclosed one is still entered", async () => {
  const paths = ["a.js", "dist/node_modules/b.js", "node_modules/p/c.js"];
  await using project = new Project(undefined, Object.fromEntries(paths.map((path) => [path, ""])));
  const skipping = (...globs) => found(project.root, globs, { skipsNodeModules: true });
  assertEquals(found(project.root, ["**/*.js"]), paths);
  assertEquals(skipping("**/*.js"), ["a.js"]);
  assertEquals(skipping("."), ["a.js", "dist/node_modules/b.js"]);
  assertEquals(skipping("node_modules/*/*.js", "dist"), paths.slice(1));
});

Deno.test("the globs that match nothing are named as they were written", () => {
  const globs = new Globs(["src", "{lib/a,app/b}.ts", "*.md", "!docs", "src/*.js"]);
  assertEquals(globs.unused(["src/a.ts", "app/b.ts", "docs/a.md"]), ["*.md", "src/*.js"]);
});
