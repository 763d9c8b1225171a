import { assertEquals } from "@std/assert";
import { FolderGlobs } from "../../src/files/folder_globs.ts";
import { Globs } from "../../src/files/globs.ts";
import { commonPath } from "../../src/files/overlap.ts";
import { Project } from "../support/project.ts";

Deno.test("whether two lists of globs overlap", async () => {
  await using project = new Project(undefined, { Makefile: "" });
  const declared = (globs, folder = ".") => new FolderGlobs(project.path(folder), new Globs(globs.split(" ")));
  for (
    const [a, b, overlaps] of [
      ["dist", "dist", true],
      ["dist", "dist/a/b.js", true],
      ["src", "**/*.js", true],
      ["packages/*/dist", "**/*.ts", true],
      ["packages/*/dist", "packages/web", true],
      ["{dist,out}", "out/*.js", true],
      ["dist/*.{js,map}", "dist/*.map", true],
      [".", "dist", true],
      ["dist", "dist2", false],
      ["*.txt", "dist", false],
      ["src/**/*.ts", "src/**/*.js", false],
      ["tsconfig.json Makefile", "**/*.js", false],
      ["**/*.ts !dist", "dist", false],
      [". !dist", "dist/*.js", false],
      ["dist !dist/css", "dist/css", false],
    ]
  ) {
    for (const pair of [[a, b], [b, a]]) {
      assertEquals(commonPath(declared(pair[0]), declared(pair[1])) !== undefined, overlaps, pair.join(" and "));
    }
  }
  assertEquals(commonPath(declared("../../dist/web", "packages/web"), declared("dist")), project.path("dist/web"));
});
