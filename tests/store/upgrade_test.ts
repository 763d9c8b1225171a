// project_of_0.1.0.json has every file of a project in which duty 0.1.0 has built twice, with src/a as 1 and then as 2.
// A leftover lay in dist both times, and a file of the user's the second time. duty stored them with the outputs.
import { assert, assertEquals } from "@std/assert";
import { lines, Project } from "../support/project.ts";
import FILES from "./project_of_0.1.0.json" with { type: "json" };
import { filesIn } from "../support/incremental.ts";

const OUTPUTS = ".duty/v1/outputs";
const oldEntries = Object.entries(FILES).filter(([path]) => path.startsWith(OUTPUTS));

Deno.test("the state of 0.1.0 opens whole: each duty runs once, and is then skipped", async () => {
  await using project = new Project(undefined, FILES);
  await project.expect("--why lint build", {
    stdout:
      /^lint runs because duty's version changed\nbuild runs because duty's version changed\nbuild is not stored.*\n$/,
  });
  await project.expect("lint build", { stdout: lines("✓ lint: up to date", "✓ build: up to date") });
  assertEquals(filesIn(project, OUTPUTS), Object.fromEntries(oldEntries));
});

Deno.test("what 0.1.0 took for outputs is not deleted, and what it stored does not come back", async () => {
  await using project = new Project(undefined, FILES);
  project.write("src/a", "1");
  await project.expect("build");
  assertEquals(filesIn(project, "dist"), { "dist/a": "1", "dist/mine": "mine", "dist/old": "leftover" });
  project.remove("dist");
  await project.expect("build");
  assertEquals(filesIn(project, "dist"), { "dist/a": "1" });

  // Not even if one of its entries lay under today's fingerprint.
  const today = Object.keys(filesIn(project, OUTPUTS)).find((path) => !(path in FILES)).replace(/\/[^/]*$/, "");
  for (const path of [today, "dist"]) project.remove(path);
  for (const [path, text] of oldEntries) project.write(today + path.slice(path.lastIndexOf("/")), text);
  await project.expect("build");
  assertEquals(filesIn(project, "dist"), { "dist/a": "1" });
});

Deno.test("the digests that 0.1.0 recorded save reading the files again", async () => {
  await using project = new Project(undefined, FILES);
  const [path, text] = Object.entries(FILES).find(([, text]) => text.includes('"duty":"lint"'));
  const { size, mtime, ctime, ino, mode } = Deno.statSync(project.path("src/a"));
  const inputs = [["src/a", `file 644 ${"f".repeat(64)}`, `${size} ${+mtime} ${+ctime} ${ino} ${mode}`]];
  project.write(path, JSON.stringify({ ...JSON.parse(text), inputs }));
  await project.expect("lint");
  assert(project.read(path).includes("f".repeat(64)));
});
