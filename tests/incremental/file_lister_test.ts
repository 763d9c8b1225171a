import { assertEquals } from "@std/assert";
import { readdirSync } from "node:fs";
import { isSettledAt } from "../../src/core/file_time.ts";
import { rememberingLister } from "../../src/incremental/file_lister.ts";
import { Project, unixTest } from "../support/project.ts";
import { until } from "../support/running.ts";

/** A lister of the `.ts` files whose first list is as old as this call, as a workspace's is. */
function listerIn(project) {
  const now = () => readdirSync(project.root, { recursive: true }).filter((name) => name.endsWith(".ts")).sort();
  const first = now();
  const state = { activity: 0, calls: 0, duringCall() {} };
  const list = (afresh) => {
    if (!afresh) return Promise.resolve(first);
    const paths = now();
    state.calls++;
    state.duringCall();
    return Promise.resolve(paths);
  };
  return Object.assign(state, { list: rememberingLister(list, project.root, project.root, () => state.activity) });
}

function settled(project) {
  const times = () =>
    ["", ...readdirSync(project.root, { recursive: true })].map((name) => +Deno.statSync(project.path(name)).mtime);
  return until(() => times().every((time) => isSettledAt(Date.now(), time)));
}

unixTest("git is not asked again while no folder changes, but for a large one that it ignores", async () => {
  await using project = new Project(undefined, { "src/a.ts": "", ".gitignore": "target" });
  await project.setUp("git init -q; mkdir target; cd target; mkdir $(seq 40)");
  const lister = listerIn(project);
  assertEquals([await lister.list(), lister.calls], [["src/a.ts"], 0]);
  await settled(project);
  lister.duringCall = () => lister.activity++;
  for (const name of [1, 2, 3]) {
    lister.activity++;
    assertEquals(await Promise.all([lister.list(), lister.list()]), [["src/a.ts"], ["src/a.ts"]]);
    project.write(`target/${name}/a.o`);
  }
  assertEquals(lister.calls, 1);
}, ["git"]);

unixTest("a new file is not missed in a folder that had none, nor while git looks", async () => {
  await using project = new Project(undefined, { "src/a.ts": "", "logs/a.log": "" });
  await project.setUp("git init -q; mkdir -p empty/deep many; cd many; mkdir $(seq 40)");
  const lister = listerIn(project);
  const expected = ["src/a.ts"];
  const add = (path) => (project.write(path), expected.push(path));
  lister.activity++;
  for (const path of ["src/b.ts", "empty/deep/a.ts", "logs/a.ts", "many/39/a.ts"]) {
    add(path);
    await settled(project);
    assertEquals(await lister.list(), expected.sort());
  }
  add("src/c.ts");
  lister.duringCall = () => (add("src/d.ts"), lister.duringCall = () => {});
  await lister.list();
  assertEquals(await lister.list(), expected.sort());
}, ["git"]);
