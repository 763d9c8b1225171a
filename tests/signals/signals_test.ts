import { assert, assertEquals, assertMatch } from "@std/assert";
import { ANY, assertOutcome, gate, lines, Project, scriptProject, unixTest } from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";
import { COUNTING_CHILD, COUNTING_DUTY, interruptOnce } from "../support/interrupt.ts";

const FAMILY = `sh -c 'trap "" TERM INT HUP; echo $$ >> pids; exec sleep 600' &
(env -i /bin/sleep 600 & echo $! >> pids; wait) &
(sleep 600 & echo $! >> pids)
echo $$ >> pids
until [ $(wc -l < pids) -eq 4 ]; do sleep 0.01; done
echo so far; touch ready; wait`;

/** A child, a grandchild that ignores signals, one without duty's environment, and an orphan. */
const family = (options = "{}") =>
  new Project(
    `export const go = duty((ctx) => { ctx.defer(() => log("cleaned")); return ctx.run("sh family.sh", ${options});
      });`,
    { "family.sh": FAMILY },
  );
const survivors = (project) => project.read("pids").trim().split("\n").filter(isAlive);

for (const [sender, send] of [["its group", "signalGroup"], ["duty alone", "signal"]]) {
  unixTest(`SIGINT to ${sender} reaches the command once, and duty waits for it`, async () => {
    await using project = new Project(COUNTING_DUTY, COUNTING_CHILD);
    const running = project.start("go next");
    await interruptOnce(project, () => running[send]("SIGINT"), () => running.done);
    assertOutcome(await running.done, { code: 130, stdout: lines("✗ Child (130) interrupted", "✓ Clean-up") });
  });

  for (const [signal, code] of [["SIGTERM", 143], ["SIGHUP", 129], ["SIGINT", 130]]) {
    unixTest(`${signal} to ${sender} leaves no descendant`, async () => {
      await using project = family();
      const running = project.start("go");
      await until(() => project.exists("ready"));
      running[send](signal);
      assertOutcome(await running.done, { code, stdout: /^✗ sh family.sh \(1\d\d\) .*\n {2}so far\n/ });
      assertEquals([survivors(project), project.log], [[], ["cleaned"]]);
    });
  }
}

unixTest("a second SIGINT kills", async () => {
  await using project = new Project(COUNTING_DUTY, COUNTING_CHILD);
  const running = project.start("go");
  await until(() => project.log.includes("ready"));
  running.signal("SIGINT");
  await until(() => project.log.includes("SIGINT"));
  running.signal("SIGINT");
  assertOutcome(await running.done, { code: 130, stdout: /interrupted\n✓ Clean-up\n$/ });
  assert(!project.log.includes("child done"));
});

unixTest("neither nofail, retries nor a catch carries on after Ctrl-C", async () => {
  await using project = new Project(`export const go = duty(async (ctx) => {
    try {
      await ctx.run("echo try >> log; exec sleep 600", { nofail: true, retries: 5, silent: true }).catch(() =>
        log("caught"));
      await ctx.run("echo more >> log");
    } finally {
      await Deno.stat(".");
      log("finally");
    }
  });`);
  const running = project.start("go");
  await until(() => project.log.length);
  running.signalGroup("SIGINT");
  assertOutcome(await running.done, { code: 130 });
  assertEquals(project.log, ["try", "caught", "finally"]);
});

const BUSY = `log("ready"); while (true);`;
for (
  const [name, body, expected] of [
    ["busy in its own code", BUSY, {}],
    ["busy after a command", `await ctx.run("true"); ${BUSY}`, {}],
    ["busy in a function command", `await ctx.run(() => { ${BUSY} });`, {}],
    ["busy with a clean-up due", `ctx.defer(() => {}); ${BUSY}`, { stderr: /busy in a duty's own code/ }],
    ["awaiting a timer", `log("ready"); await new Promise((done) => setTimeout(done, 600_000));`, {}],
    [
      "awaiting a timer with a clean-up due",
      `ctx.defer(() => ctx.run("echo cleaned", { capture: "none" })); log("ready");
        await new Promise((done) => setTimeout(done, 600_000));`,
      { stdout: "cleaned\n" },
    ],
  ]
) {
  unixTest(`a duty ${name} can be interrupted`, async () => {
    await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => { ${body} });`);
    const running = project.start("go");
    await until(() => project.log.length);
    running.signal("SIGINT");
    assertOutcome(await running.done, { code: 130, ...expected });
  });
}

unixTest("a busy duty takes the commands beside it down with it", async () => {
  await using project = new Project(`
    export const a = duty((ctx) => ctx.run("echo $$ > pid; exec sleep 600"));
    export const b = duty(async (ctx) => { await ctx.run("until [ -s pid ]; do sleep 0.01; done"); ${BUSY} });`);
  const running = project.start("--parallel -j2 a b");
  await until(() => project.log.length);
  running.signal("SIGTERM");
  assertEquals((await running.done).code, 143);
  await until(() => !isAlive(project.read("pid")));
});

unixTest("a body that was left behind starts nothing during the clean-up", async () => {
  await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
    const [wake, tried] = [Promise.withResolvers(), Promise.withResolvers()];
    ctx.defer(async () => { wake.resolve(); await tried.promise; await ctx.run("echo clean-up >> log"); });
    log("ready");
    await wake.promise;
    await ctx.run("echo body >> log").finally(tried.resolve);
  });`);
  const running = project.start("go");
  await until(() => project.log.length);
  running.signal("SIGINT");
  assertOutcome(await running.done, { code: 130 });
  assertEquals(project.log, ["ready", "clean-up"]);
});

unixTest("another Ctrl-C ends a clean-up that hangs", async () => {
  await using project = new Project(`export const go = duty((ctx) => {
    ctx.defer(() => (log("hanging"), new Promise(() => {})));
    return ctx.run("echo ready >> log; exec sleep 600");
  });`);
  const running = project.start("go");
  for (const count of [1, 2]) {
    await until(() => project.log.length === count);
    running.signalGroup("SIGINT");
  }
  assertOutcome(await running.done, { code: 130, stdout: ANY });
});

Deno.test("nohup keeps working", { ignore: Deno.build.os !== "linux" }, async () => {
  await using project = new Project(
    `export const go = duty((ctx) => ctx.run("touch ready; ${gate("go")}", { title: "T" }));`,
  );
  const running = project.spawn(["nohup", ...project.command, "go"]);
  await until(() => project.exists("ready"));
  running.signalGroup("SIGHUP");
  project.write("go");
  assertOutcome(await running.done, { stdout: "✓ T\n" });
});

unixTest("a script can still be interrupted after its last run()", async () => {
  await using project = scriptProject(
    `await duty((ctx) => ctx.defer(() => {})).run(); log("ready"); setTimeout(() => {}, 600_000);`,
  );
  const running = project.start("");
  await until(() => project.log.length);
  running.signal("SIGINT");
  assertOutcome(await running.done, { code: 130 });
});

unixTest("a timeout ends the whole tree, and keeps the output so far", async () => {
  await using project = family();
  const { stdout } = await project.expect("-T 2 go", { code: 124, stdout: ANY });
  assertMatch(stdout, /^✗ sh family.sh \(124\) timed out after 2s\n {2}so far\n/);
  assertEquals([survivors(project), project.log], [[], ["cleaned"]]);
});

for (const [kind, script] of [["silent", gate("go")], ["chatty", "until [ -e go ]; do echo noise; sleep 0.01; done"]]) {
  unixTest(`a ${kind} background process on the pipe does not hang duty`, async () => {
    await using project = new Project(`export const go = duty(async (ctx) => {
      const { output } = await ctx.run("(${script}) & echo $! > pid; echo own", { title: "T" });
      console.log(output.includes("own"), (await ctx.run("kill -0 $(cat pid)", { silent: true })).ok);
    });`);
    await project.expect("go", { stdout: "✓ T\ntrue true\n" });
    project.write("go");
    await until(() => !isAlive(project.read("pid")));
  });
}
