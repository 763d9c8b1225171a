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

unixTest("a command line or a dutyfile that cannot be read replaces old events, and no other file", async () => {
  await using project = new Project('export const go = duty({}, "true");', { notes: "mine" });
  for (const [words, code] of [["--nope --events e.jsonl go", 2], ["go --nope --events=e.jsonl", 1]]) {
    await project.expect("-s --events e.jsonl go");
    await project.expect(words, { code, stderr: ANY });
    assertEquals(outline(project), ["start", `end ${code}`], words);
  }
  await project.expect("-s --events e.jsonl go");
  project.dutyfile("export const = ;");
  for (const file of ["e.jsonl", "notes"]) await project.expect(`go --events ${file}`, { code: 1, stderr: ANY });
  assertEquals([outline(project), project.read("notes")], [["start", "end 1"], "mine"]);
});

unixTest("the events can go through a link, or share a file with the output", async () => {
  await using project = new Project('export const go = duty({ capture: "none" }, "echo said >&2");');
  await project.setUp(`echo old > e.jsonl; ln -s e.jsonl link; duty --events link go
    echo kept > both; duty --events /dev/stderr go 2>> both; duty --events /dev/stderr go 2> fresh`);
  assertEquals(outline(project), ["start", "duty go", "command go passed 0", "done go ran", "end 0"]);
  const kinds = (file) => project.read(file).replace(/^\{"event":"(\w+).*\}$/gm, "$1").replaceAll("\n", " ");
  assertEquals(["both", "fresh"].map(kinds), ["kept ", ""].map((head) => `${head}start duty said command done end `));
});

unixTest("a reader of the events that has stalled holds up no command", async () => {
  await using project = new Project(`
    export const go = duty({}, async (ctx) => {
      for (let i = 0; i < 20; i++) await ctx.run("seq -f %070g 200");
      await ctx.run("touch ran");
    });`);
  await project.setUp(`mkfifo pipe; (${gate("ran")}; cat > e.jsonl) < pipe & duty -s --events pipe go; wait`);
  assertEquals(outline(project).length, 25);
});

unixTest("the events are no input or output of a duty, and their loss is an error", async () => {
  await using project = new Project(`
    export const b = duty({ inputs: ["*.*"], outputs: ["out/**"], clean: true }, "mkdir -p out; echo 1 > out/o");
    export const tidy = duty({}, "rm e.jsonl");`);
  project.write("out/old");
  for (const file of ["e.jsonl", "out/e.jsonl"]) {
    await project.expect(`-s --force --events ${file} b`);
    assert(project.read(file).includes('"event":"end"'));
    await project.expect(`--events ${file} b`, { stdout: /up to date/ });
    project.remove(file);
  }
  await project.expect("-s --events e.jsonl tidy", refused(/cannot write .*e.jsonl: the run has deleted it\n$/));
});

unixTest("an event has the last words of a service, and nothing of what ctx.read was after", async () => {
  await using project = new Project(`
    export const go = duty((ctx) => ctx.read("echo t0k$((1))n; echo note >&2"));
    export const db = duty({ service: true }, "echo last words; exit 4");`);
  const output = () => eventsOf(project).find(({ event }) => event === "command").output;
  await project.expect("-s --events e.jsonl go", { stderr: ANY });
  assertEquals(output(), "note\n");
  await project.expect("--events e.jsonl db", { code: 4, stdout: ANY, stderr: ANY });
  assertEquals(output(), "last words\n");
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

for (const args of ["--watch --events e.jsonl go", "--watch go --events e.jsonl"]) {
  unixTest(`under ${args} each run adds its events, which start no run`, async () => {
    await using project = new Project('export const go = duty({ capture: "none" }, "cat a");', { a: "first" });
    const running = project.start(args);
    await running.prints("watching for changes");
    project.write("a", "second");
    await running.prints("second");
    running.signal("SIGTERM");
    const { stderr } = await running.done;
    assertEquals(stderr.match(/\S+ changed.*/g), ["a changed, running again"]);
    assertEquals(outline(project).filter((line) => line === "start").length, 2);
  });
}
