import { assert, assertEquals } from "@std/assert";
import { ANY, gate, Project, refused, unixTest } from "../support/project.ts";

const eventsOf = (project) => project.read("e.jsonl").split("\n").slice(0, -1).map((line) => JSON.parse(line));
const outline = (project) =>
  eventsOf(project).map(({ event, duty, outcome, code }) =>
    [event, duty, outcome, code].filter((it) => it !== undefined).join(" ")
  );
const doneOf = (project) => eventsOf(project).find(({ event }) => event === "done");

unixTest("the events tell of each duty and command, and how each ended", async () => {
  await using project = new Project(`
    export const never = duty({ skipIf: true }, "false");
    export const lax = duty({ params: { n: 1 } }, (ctx) => ctx.run("echo so; exit 2", { nofail: true, title: "Lax" }));
    export const slow = duty({}, "touch up; sleep 600");
    export const bad = duty({}, "${gate("up")}; exit 3");
    export const all = duty({ pre: [never, lax.with({ n: 2 }), parallel(slow, bad)] }, "true");`);
  await project.expect("-j2 -s all --events e.jsonl", { code: 3 });
  const events = eventsOf(project);
  assertEquals(outline(project).slice(0, 9), [
    ...["start", "duty all", "duty never", "done never skipped"],
    ...["duty lax", "command lax forgiven 2", "done lax ran", "duty slow", "duty bad"],
  ]);
  assertEquals(outline(project).slice(9).sort(), [
    ...["command bad failed 3", "command slow cancelled 143"],
    ...["done all cancelled", "done bad failed", "done slow cancelled", "end 3"],
  ]);
  assertEquals([events[0].version, events[4].args], [1, { n: 2 }]);
  assertEquals([events[5].command, events[5].title, events[5].output], ["echo so; exit 2", "Lax", "so\n"]);
  assert(events.every(({ time }) => Math.abs(Date.parse(time) - Date.now()) < 600_000));
});

unixTest("the events say why a duty ran, where its result came from, and what that saved", async () => {
  await using project = new Project('export const b = duty({ inputs: ["a"], outputs: ["o"] }, "cp a o");', { a: "1" });
  const run = async () => {
    await project.expect("-s --events e.jsonl b");
    const { outcome, why, source } = doneOf(project);
    return [outcome, why, source, eventsOf(project).at(-1).saved > 0];
  };
  assertEquals(await run(), ["ran", "there is no record of an earlier run", undefined, false]);
  assertEquals(await run(), ["up-to-date", undefined, undefined, true]);
  project.remove("o");
  assertEquals(await run(), ["restored", undefined, "local", true]);
  await project.expect("-s --events e.jsonl --force --dry b", { stdout: "cp a o\n" });
  assert(outline(project).includes("command b dry 0"));
});

unixTest("no event holds a secret, or more than the end of the output", async () => {
  await using project = new Project(`
    const params = { key: param.string({ secret: true }), note: "" };
    export const go = duty({ params, secrets: ["TOKEN"] }, async (ctx, { key }) => {
      await ctx.run(["echo", key], { title: key });
      await ctx.run('for i in $(seq 30000); do printf %s "$TOKEN"; done');
      await ctx.run("seq 100000");
      throw new Error(key);
    });`);
  const env = { TOKEN: 'hush"hush' };
  await project.expect("-s --events e.jsonl go k3y note=a-k3y", { env, code: 1, stderr: ANY });
  assertEquals(project.read("e.jsonl").match(/k3y|hush|sh\\"|\\"hu/), null);
  const events = eventsOf(project);
  assertEquals([events[1].args, doneOf(project).why], [{ key: "***", note: "a-***" }, "***"]);
  assert(events[3].output.length <= 16384 && events[3].output.endsWith("***"));
  assertEquals(events[4].output.split("\n").length, 201);
  assert(events[4].output.endsWith("\n100000\n"));
});

unixTest("the file never tells of an earlier run, and one that cannot be written stops the run", async () => {
  await using project = new Project('export const go = duty({}, "touch ran");', { "e.jsonl": "{}\n", "sub/x": "" });
  await project.expect("--events ../e.jsonl nope", { cwd: "sub", code: 1, stderr: ANY });
  assertEquals(outline(project), ["start", "end 1"]);
  await project.expect(
    "--events no/e go",
    refused(/^duty: --events: cannot write .*no\/e: No such file or directory\n$/),
  );
  if (Deno.build.os === "linux") {
    await project.expect("--events /dev/full go", refused(/^[^\n]*No space left on device\n$/));
  }
  assert(!project.exists("ran"));
});

unixTest("events come as things happen, and end after a signal and in a run that was started again", async () => {
  await using project = new Project('export const go = duty({}, "true", "echo up; sleep 600");', { vars: "" });
  const running = project.start("--events e.jsonl -c none go --env-file vars");
  await running.prints("up");
  assertEquals(outline(project), ["start", "duty go", "command go passed 0"]);
  running.signal("SIGTERM");
  await running.done;
  assertEquals(outline(project).slice(3), ["command go cancelled 143", "done go cancelled", "end 143"]);
});

unixTest("under --watch each run adds its events, which start no run", async () => {
  await using project = new Project('export const go = duty({ capture: "none" }, "cat a");', { a: "first" });
  const running = project.start("--watch --events e.jsonl go");
  await running.prints("watching for changes");
  project.write("a", "second");
  await running.prints("second");
  running.signal("SIGTERM");
  const { stderr } = await running.done;
  assertEquals(stderr.match(/\S+ changed.*/g), ["a changed, running again"]);
  assertEquals(outline(project).filter((line) => line === "start").length, 2);
});
