// `tasks.cacheUrl` as a folder.
import { assertEquals } from "@std/assert";
import { ANY, assertOutcome, lines, Project, unixTest } from "../support/project.ts";

const DUTIES = `export const build = duty({ inputs: ["a"], outputs: ["out"] }, "cp a out; echo built");
  export const test = duty({ pre: [build], inputs: ["a"] }, "exit \${CODE:-0}");`;
const HITS = lines("✓ build: restored from the shared cache", "✓ test: passed in the shared cache");

unixTest("checkouts share a folder, also at once, and a failure withdraws a pass", async () => {
  await using cache = new Project();
  await using stack = new AsyncDisposableStack();
  const env = { DUTY_TASKS_CACHE_URL: cache.path("blobs") };
  const checkout = () => stack.use(new Project(DUTIES, { a: "1" }));
  for (const outcome of await Promise.all([1, 2, 3].map(() => checkout().run("-s test", { env })))) {
    assertOutcome(outcome, {});
  }
  const fresh = checkout();
  await fresh.expect("test", { env, stdout: HITS });
  await fresh.expect("--log build", { stdout: "built\n" });
  assertEquals(fresh.read("out"), "1");
  await fresh.expect("-s --only --force test", { env: { ...env, CODE: "3" }, code: 3 });
  await checkout().expect("test", { env, stdout: /restored from the shared cache\n✓ exit/ });
});

unixTest("a folder that cannot be used, or a damaged blob, costs one warning and a run", async () => {
  await using cache = new Project(undefined, { file: "" });
  const runWith = async (folder, stderr) => {
    await using project = new Project(DUTIES, { a: "1" });
    const env = { DUTY_TASKS_CACHE_URL: cache.path(folder) };
    await project.expect("build", { env, stdout: "✓ cp a out; echo built\n", stderr });
  };
  await runWith("file/blobs", /^duty: warning: .*\n$/);
  await runWith("blobs", "");
  await cache.setUp("for blob in blobs/*.gz; do echo junk > $blob; done");
  await runWith("blobs", /^duty: warning: .*\n$/);
});

unixTest("a host without its scheme is not taken for a folder", async () => {
  await using project = new Project(DUTIES, { a: "1" });
  await project.expect("build", { env: { DUTY_TASKS_CACHE_URL: "cache.example.com" }, code: 1, stderr: /cacheUrl/ });
  await project.expect("build", { env: { DUTY_TASKS_CACHE_URL: "./blobs" }, stdout: ANY });
  assertEquals(project.read("blobs/.gitignore"), "*\n");
});
