import { assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { rememberingLister } from "../../src/incremental/file_lister.ts";
import { Project } from "../support/project.ts";

/** A lister of `src` whose first list is as old as this call, as a workspace's is. */
function listerIn(project) {
  const now = () => readdirSync(project.path("src")).sort().map((name) => `src/${name}`);
  const first = now();
  const state = { activity: 0, calls: 0, time: 1e6, duringCall() {} };
  const list = (afresh) => {
    if (!afresh) return Promise.resolve(first);
    const paths = now();
    state.calls++;
    state.duringCall();
    return Promise.resolve(paths);
  };
  for (const folder of [".", "src"]) Deno.utimeSync(project.path(folder), state.time, state.time);
  return Object.assign(state, { list: rememberingLister(list, project.root, project.root, () => state.activity) });
}

Deno.test("git is not asked again while no folder changes, however much code runs", async () => {
  await using project = new Project(undefined, { "src/a": "" });
  const lister = listerIn(project);
  for (; lister.activity < 4; lister.activity++) assertEquals(await lister.list(), ["src/a"]);
  assertEquals(lister.calls, 0);
  project.write("src/b");
  lister.duringCall = () => lister.activity++;
  for (const _ of [1, 2]) {
    assertEquals(await Promise.all([lister.list(), lister.list()]), Array(2).fill(["src/a", "src/b"]));
  }
  assertEquals(lister.calls, 1);
});

Deno.test("a file that comes after the first list, or while git looks, is not missed", async () => {
  await using project = new Project(undefined, { "src/a": "" });
  const lister = listerIn(project);
  lister.activity++;
  project.write("src/b");
  lister.duringCall = () => {
    project.write("src/c");
    Deno.utimeSync(project.path("src"), lister.time, ++lister.time);
    lister.duringCall = () => {};
  };
  assertEquals(await lister.list(), ["src/a", "src/b"]);
  assertEquals(await lister.list(), ["src/a", "src/b", "src/c"]);
});
