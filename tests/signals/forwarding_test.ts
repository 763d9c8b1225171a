// Signals on their way through duty: to commands that are just starting, to clean-ups, and to other duties.
import { assert, assertEquals } from "@std/assert";
import { ANY, assertOutcome, DUTY, gate, Project, scriptProject, unixTest } from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";

const SENDERS = [["its group", "signalGroup"], ["duty alone", "signal"]];
const dutyCommand = (name) => JSON.stringify([...DUTY, name]);
/** Code that keeps the event loop still until the test has called `project.write(name)`. */
const busyUntil = (name) => `while (![...Deno.readDirSync(".")].some(({ name }) => name === "${name}"));`;
/** Code that signals duty or its group, and then keeps the event loop still while the signal arrives. */
const signalSelf = (target) =>
  `Deno.kill(${target}, "SIGINT"); Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 300);`;

for (const [sender, target] of [["its group", "0"], ["duty alone", "Deno.pid"]]) {
  unixTest(`after SIGINT to ${sender} in a duty's own code, no command or duty starts`, async () => {
    await using project = new Project(`
      export const command = duty((ctx) => {
        ctx.defer(() => log("cleaned"));
        ${signalSelf(target)}
        return ctx.run("echo command >> log");
      });
      export const code = duty((ctx) => { ctx.defer(() => log("cleaned")); ${signalSelf(target)} });
      export const next = duty(() => log("next"));`);
    await project.expect("command", { code: 130 });
    await project.expect("code next", { code: 130 });
    await project.expect("code", { code: 130 });
    assertEquals(project.log, ["cleaned", "cleaned", "cleaned"]);
  });
}

unixTest("a command that has missed a Ctrl-C by a moment is sent it", async () => {
  await using project = new Project(`export const go = duty((ctx) => {
    const runner = { start(spec) { Deno.kill(0, "SIGINT"); return new LocalRunner().start(spec); } };
    return ctx.run("sleep 600; true", { runner, title: "T" });
  });`);
  await project.expect("go", { code: 130, stdout: "✗ T (130) interrupted\n" });
});

for (const [sender, send] of SENDERS) {
  unixTest(`SIGQUIT to ${sender} ends the commands, and the clean-ups run`, async () => {
    await using project = new Project(`export const go = duty((ctx) => {
      ctx.defer(() => log("cleaned"));
      return ctx.run("trap '' QUIT; sleep 600 & echo $! > pid; echo ready >> log; wait", { title: "T" });
    });`);
    const running = project.start("go");
    await until(() => project.log.length);
    running[send]("SIGQUIT");
    assertOutcome(await running.done, { code: 131, stdout: "✗ T (131) quit\n" });
    assertEquals([isAlive(project.read("pid")), project.log], [false, ["ready", "cleaned"]]);
  });

  unixTest(`three duties deep, each cleans up after SIGTERM to ${sender}`, async () => {
    await using project = new Project(`
      const level = (name, command) => duty((ctx) => {
        ctx.defer(() => ctx.run("echo " + name + " >> log"));
        return ctx.run(command);
      });
      export const inner = level("inner", "trap '' TERM; touch ready; sleep 600");
      export const middle = level("middle", sh\`\${${dutyCommand("inner")}}; true\`);
      export const outer = level("outer", ${dutyCommand("middle")});`);
    const running = project.start("outer");
    await until(() => project.exists("ready"));
    running[send]("SIGTERM");
    assertOutcome(await running.done, { code: 143, stdout: ANY });
    assertEquals(project.log, ["inner", "middle", "outer"]);
  });

  unixTest(`SIGINT to ${sender} reaches the command of a nested duty once`, async () => {
    await using project = new Project(`
      export const inner = duty((ctx) => ctx.run("trap 'echo SIGINT >> log' INT; touch ready; ${
      gate("go")
    }; echo done >> log"));
      export const outer = duty((ctx) => ctx.run(${dutyCommand("inner")}));`);
    const running = project.start("outer");
    await until(() => project.exists("ready"));
    running[send]("SIGINT");
    await until(() => project.log.length);
    project.write("go");
    assertOutcome(await running.done, { code: 130, stdout: ANY });
    assertEquals(project.log, ["SIGINT", "done"]);
  });
}

unixTest("a nested duty that is cancelled gets longer than other commands, and what it leaves is ended", async () => {
  await using project = new Project(`
    export const inner = duty(async (ctx) => {
      ctx.defer(() => ctx.run("sleep 2.5; echo cleaned >> log"));
      await ctx.run("sleep 600 >/dev/null 2>&1 & echo $! > pid");
      log(new Deno.Command("sleep", { args: ["600"], stdout: "null", stderr: "null" }).spawn().pid);
      await ctx.run("touch ready; sleep 600");
    });
    export const outer = duty((ctx) => ctx.run(${dutyCommand("inner")}));
    export const bad = duty((ctx) => ctx.run("${gate("ready")}; exit 3"));`);
  await project.expect("--parallel -j2 outer bad", { code: 3, stdout: ANY });
  const [ownChild, ...rest] = project.log;
  assertEquals([rest, isAlive(ownChild), isAlive(project.read("pid"))], [["cleaned"], false, false]);
});

for (const [signal, code] of [["SIGINT", 130], ["SIGTERM", 143]]) {
  unixTest(`a first ${signal} to the group lets a clean-up's command finish`, async () => {
    await using project = new Project(`export const go = duty({ silent: true }, (ctx) => {
      ctx.signal.addEventListener("abort", () => Deno.writeTextFileSync("go", ""));
      ctx.defer(() => ctx.run("touch ready; ${gate("go")}; echo cleaned >> log"));
    });`);
    const running = project.start("go");
    await until(() => project.exists("ready"));
    running.signalGroup(signal);
    assertOutcome(await running.done, { code });
    assertEquals(project.log, ["cleaned"]);
  });
}

unixTest("a busy duty takes its commands' children down too", async () => {
  await using project = new Project(`export const go = duty(async (ctx) => {
    ctx.run("sleep 600 & echo $! > p; mv p pid; wait");
    await ctx.run("${gate("pid")}", { silent: true });
    log("ready");
    ${busyUntil("never")}
  });`);
  const running = project.start("go");
  await until(() => project.log.length);
  running.signal("SIGTERM");
  assertOutcome(await running.done, { code: 143, stderr: /busy in a duty's own code/ });
  await until(() => !isAlive(project.read("pid")));
});

unixTest("many commands are cancelled with few readings of the process table", async () => {
  await using project = new Project(`
    const { readDirSync } = Deno;
    Deno.readDirSync = (path) => { if (path === "/proc") log("read"); return readDirSync(path); };
    export const go = duty({ silent: true }, (ctx) =>
      Promise.all(Array.from({ length: 100 }, () => ctx.run("echo >> up; exec sleep 600"))));`);
  const running = project.start("go");
  await until(() => project.exists("up") && project.read("up").length === 100);
  running.signal("SIGTERM");
  assertOutcome(await running.done, { code: 143 });
  assert(project.log.length < 50, `${project.log.length} readings`);
});

unixTest("time under Ctrl-Z counts against neither a timeout nor a grace period", async () => {
  // The command ends just after the pause, which is longer than both limits.
  const pausing = (name) => `touch ${name}; ${gate("go")}; sleep 0.2; echo ${name} >> log`;
  await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
    const job = await ctx.start("trap '${pausing("stopping")}; exit' TERM; echo up; sleep 600 & wait", { ready: /up/ });
    await Promise.all([job.stop(), ctx.run("${pausing("running")}", { timeout: 2 })]);
  });`);
  const running = project.start("go");
  await until(() => project.exists("stopping") && project.exists("running"));
  running.signalGroup("SIGSTOP");
  await new Promise((done) => setTimeout(done, 2200)); // This time is what is tested.
  project.write("go");
  running.signalGroup("SIGCONT");
  assertOutcome(await running.done, {});
  assertEquals(project.log.sort(), ["running", "stopping"]);
});

unixTest("a script that has run commands ends by itself, and its own listener gets a signal once", async () => {
  await using project = scriptProject(`
    Deno.addSignalListener("SIGINT", () => log("SIGINT"));
    await Promise.all([run("true", { silent: true }), run("true", { silent: true })]);
    await run("true", { silent: true });
    await new Deno.Command("sh", { args: ["-c", "sleep 0.2; touch ready; ${gate("go")}"] }).output();`);
  const running = project.start("");
  await until(() => project.exists("ready"));
  running.signal("SIGINT");
  await until(() => project.log.length);
  project.write("go");
  assertOutcome(await running.done, {});
  assertEquals(project.log, ["SIGINT"]);
});

unixTest("a script that does nothing but run() loses no signal between two of them", async () => {
  await using project = scriptProject(`await run(() => {}, { silent: true }); log("ready");
    while (true) await run(() => {}, { silent: true });`);
  for (let round = 1; round <= 5; round++) {
    const running = project.start("");
    await until(() => project.log.length === round);
    running.signal("SIGTERM");
    assertOutcome(await running.done, { code: 143 });
  }
});

unixTest(
  "a worker is started only where code of the user's runs, and nothing at all for a duty that is up to date",
  async () => {
    await using project = new Project(`
    globalThis.Worker = class extends Worker { constructor(...args) { super(...args); log("worker"); } };
    const { addSignalListener } = Deno;
    Deno.addSignalListener = (name, listener) => { if (name === "SIGINT") log("main");
      addSignalListener(name, listener); };
    export const config = { run: { silent: true } };
    export const plain = duty({ pre: [duty({}, "true")] }, "true");
    export const step = duty({ post: [parallel(() => {})] }, "true");
    export const skip = duty({ pre: [duty({ skipIf: () => false }, "true")] });
    export const watched = duty({ watchers: [{ submit() {} }] }, "true");
    export const cached = duty({ inputs: ["dutyfile.ts"] }, () => {});`);
    for (const name of ["plain", "step", "skip", "watched", "cached", "cached"]) await project.expect(name);
    assertEquals(project.log, ["main", "worker", "worker", "worker", "worker"]);
  },
);

unixTest("a reader that has stalled does not keep a signal from a run without code", async () => {
  await using project = new Project(`
    export const fill = duty({ capture: "none", service: true }, "echo $$ > pid; ${gate("first")}; exec yes");
    const first = "echo $$ > f; mv f first; ${gate("full")}";
    export const go = duty({ pre: [fill], echo: true }, first, "sleep 600");`);
  const script = `{ sh -c 'echo $$ > own; exec duty go'; echo $? >> log; } | { ${gate("log")}; }`;
  const done = project.shell(script);
  const row = async (file) =>
    project.exists(file) && (await project.shell(`ps -o state=,comm= -p $(cat ${file})`)).stdout;
  // `yes` sleeps only once the pipe is full. Once duty has reaped the first command, it echoes the second.
  await until(async () => /^S.*yes$/m.test(await row("pid")));
  project.write("full");
  await until(async () => await row("first") === "");
  Deno.kill(Number(project.read("own")), "SIGTERM");
  await done;
  assertEquals([project.log, isAlive(project.read("pid"))], [["143"], false]);
});

unixTest("what a tree prints after its shell has died of the group's signal is reported", async () => {
  await using project = new Project(`
    export const inner = duty((ctx) => {
      ctx.defer(() => ctx.run("sleep 1.2; echo could not drop it; exit 7", { title: "Drop" }));
      return ctx.run("touch ready; sleep 600");
    });
    export const outer = duty({}, sh\`\${${dutyCommand("inner")}}; true\`);`);
  const running = project.start("outer");
  await until(() => project.exists("ready"));
  running.signalGroup("SIGTERM");
  assertOutcome(await running.done, { code: 143, stdout: /✗ Drop \(7\)\n.*\n +could not drop it\n/ });
});

for (
  const [call, signal, code] of [["output", "SIGINT", 130], ["output", "SIGTERM", 143], ["outputSync", "SIGTERM", 143]]
) {
  unixTest(
    `${signal} to duty alone ends a process that code waits for with ${call}(), and no detached one`,
    async () => {
      await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
      log((await ctx.run(["sleep", "600"], { disown: true })).pid);
      await new Deno.Command("sh", { args: ["-c", "sh -c 'echo $$ >> log; exec sleep 600'; true"] }).${call}();
    });`);
      const running = project.start("go");
      await until(() => project.log.length === 2);
      running.signal(signal);
      assertOutcome(await running.done, { code });
      const [disowned, own] = project.log;
      await until(() => !isAlive(own));
      assert(isAlive(disowned));
      Deno.kill(Number(disowned), "SIGKILL");
    },
  );
}

unixTest(
  "a program that has missed the Ctrl-C that its shell has had is sent it, and a trap's program is not",
  async () => {
    // Out of the group it misses the signal, as one does that the shell is just about to start.
    await using project = new Project(`
    export const missed = duty({ silent: true }, "setsid sh -c 'echo ready >> log; exec sleep 600'; true");
    export const trapped = duty({ silent: true },
      "trap 'sleep 1.5 && echo cleaned >> log; exit' INT; echo ready >> log; ${gate("never")}");
    // Its second command starts after the other duty's own start, which is covered in another way, has been dealt with.
    export const later = duty({ silent: true }, "${gate("seen")}; rm seen", "touch settled; exec sleep 600");`);
    for (const [i, name] of ["missed", "trapped"].entries()) {
      const running = project.start(`-j2 --parallel ${name} later`);
      await until(() => project.log.length > i);
      project.write("seen");
      await until(() => project.exists("settled"));
      project.remove("settled");
      running.signalGroup("SIGINT");
      assertOutcome(await running.done, { code: 130 });
    }
    assertEquals(project.log, ["ready", "ready", "cleaned"]);
  },
  ["setsid"],
);
