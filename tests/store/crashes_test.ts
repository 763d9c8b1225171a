// Killed runs, several processes at once, and damaged state.
import { assert, assertEquals } from "@std/assert";
import { encodeValue } from "../../src/incremental/return_value.ts";
import { filesIn } from "../support/incremental.ts";
import { ANY, gate, Project, unixTest } from "../support/project.ts";

const RAN = { stdout: ANY };
const namesIn = (project, area) => Object.keys(filesIn(project, `.duty/v1/${area}`));

unixTest("of two runs that .duty's deletion hid from each other, neither vouches for the other's output", async () => {
  await using project = new Project(
    `export const b = duty({ inputs: ["in"], outputs: ["out"], inputEnv: ["MODE"], clean: true },
      'echo $MODE >> out; test -z "$HOLD" || { touch up-$MODE; ${gate("go-$MODE")}; }');`,
    { in: "" },
  );
  for (const order of [["prod", "dev"], ["dev", "prod"]]) {
    await project.setUp("rm -rf up-* go-* .duty");
    const runs = { prod: project.start("b", { env: { MODE: "prod", HOLD: "1" } }) };
    await project.setUp(`${gate("up-prod")}; rm -r .duty`);
    runs.dev = project.start("b", { env: { MODE: "dev", HOLD: "1" } });
    await project.setUp(`${gate("up-dev")}; echo late >> out`);
    for (const mode of order) {
      project.write(`go-${mode}`);
      await runs[mode].done;
    }
    for (const MODE of order) {
      await project.expect("b", { ...RAN, env: { MODE } });
      assertEquals(project.read("out"), `${MODE}\n`);
    }
  }
});

unixTest("a command that starts duty waits for a run beside it, and not for one that waits for it", async () => {
  await using project = new Project(
    `const options = { inputs: ["in"], outputs: ["out"], clean: true, capture: "none" };
    export const b = duty(options, (ctx) => ctx.run("echo 1 >> out; ${gate("go")}; echo 2 >> out"));
    export const e2e = duty({ capture: "none" }, "${gate("out")}; duty b");
    export const inner = duty({}, "test -n \\"$IN\\" || IN=1 duty caller");
    export const caller = duty({ outputs: ["other"] }, async (ctx) => { await inner.run(); await ctx.run("touch other"); });`,
    { in: "" },
  );
  project.install();
  const running = project.start("-j2 --parallel b e2e");
  await running.prints("waiting for another duty process");
  project.write("go");
  assertEquals([(await running.done).code, project.read("out")], [0, "1\n2\n"]);
  await project.expect("caller", RAN);
  // While it waits for the one job slot, b holds no lock.
  project.write("in", "2");
  await project.expect("-j1 --parallel e2e b", { ...RAN, stderr: ANY });
  assertEquals(project.read("out"), "1\n2\n");
});

unixTest("a stamp that was written behind its record's back is outdated", async () => {
  await using project = new Project(
    'export const install = duty({ inputs: ["lock"], outputs: ["stamp"], restore: false }, "cp lock got; touch stamp");',
  );
  await project.setUp(`echo A > lock; duty install; mv .duty kept; echo B > lock; duty install
    rm -r .duty; mv kept .duty; echo A > lock; duty install`);
  assertEquals(project.read("got"), "A\n");
  await project.expect("install", { stdout: "✓ install: up to date\n" });
});

unixTest("a damaged return value is not handed on, from a record or from stored outputs", async () => {
  await using project = new Project(
    `export const v = duty({ outputs: ["o"], clean: true }, () => (Deno.writeTextFileSync("o", "o"), "1.2.3"));
    export const show = duty(async () => console.log(await v.run()));`,
  );
  await project.expect("show", { stdout: "1.2.3\n" });
  for (const [path, text] of Object.entries(filesIn(project, ".duty"))) {
    project.write(path, text.replace("1.2.3", "1.2.7"));
  }
  await project.expect("show", { stdout: "1.2.3\n" });
});

Deno.test("a return value whose text would be vast is given up", () => {
  let value = [1];
  for (let i = 0; i < 60; i++) value = [value, value];
  assertEquals([encodeValue(value), encodeValue(Array(2 ** 31)), encodeValue([[1], [1]])], [
    undefined,
    undefined,
    "[[1],[1]]",
  ]);
});

unixTest("a killed run's drafts and locks go with the next run, and no lock outlives its use", async () => {
  await using project = new Project(
    `const { renameSync } = Deno;
    Deno.renameSync = (from, to) => Deno.env.has("DIE") && to.includes("/outputs/") ? Deno.kill(Deno.pid, "SIGKILL") : renameSync(from, to);
    export const b = duty({ params: { n: 0 }, outputs: ({ n }) => ["o" + n] }, (ctx, { n }) => ctx.run("echo > o" + n));`,
  );
  assertEquals((await project.run("b n=1", { env: { DIE: "1" } })).code, 137);
  assert(namesIn(project, "tmp").length > 0);
  await project.expect("b n=2", RAN);
  assertEquals(["tmp", "locks", "running"].flatMap((area) => namesIn(project, area)), []);
});

unixTest("more duties with outputs than a process may have files open", async () => {
  await using project = new Project(`const all = Array.from({ length: 150 }, (_, i) =>
    duty({ outputs: ["o" + i] }, () => Deno.writeTextFileSync("o" + i, "x")));
    export default duty({ pre: [parallel(...all)] });`);
  for (const line of ["", "rm o*"]) {
    const { code, stderr } = await project.shell(`${line}\nulimit -n 100; duty -s -j2; test $(ls o* | wc -l) = 150`);
    assertEquals([code, stderr], [0, ""]);
  }
});
