// Who has the keyboard: a question of duty's, an interactive command, and the shell again afterwards.
import { assert, assertEquals, assertMatch } from "@std/assert";
import { gate, refused, scenario } from "../support/project.ts";
import { until } from "../support/running.ts";
import { onTerminal } from "../support/terminal.ts";

/** A command line that notes the terminal's modes before and after `line`, whose exit code it keeps. */
const betweenModes = (line) => `stty -g > before; ${line}; code=$?; stty -g > after; (exit $code)`;
const assertSameModes = (project) => assertEquals(project.read("after"), project.read("before"));

onTerminal(
  "ask has a default, choices, editing keys, and a secret that is never shown",
  `export const go = duty(async (ctx) => {
    log(await ctx.ask("Version?", { default: "1.0" }));
    log(await ctx.ask("Where?", { choices: ["dev", "prod"] }));
    const token = await ctx.ask("Token?", { secret: true });
    log(token);
    await ctx.run(["echo", token]);
    log(await ctx.confirm("Sure?"));
  });`,
  async (terminal, project) => {
    terminal.start(betweenModes("duty go"));
    await terminal.keepsShowing(/^Version\? \[1\.0\]$/);
    terminal.enter("");
    await terminal.shows(/Where\? \(dev\/prod\)$/);
    terminal.enter("moon");
    await terminal.shows(/Choose one of/);
    terminal.type("a b é漢");
    terminal.press("BSpace", "Left", "C-w");
    await terminal.shows(/\) a b$/);
    terminal.press("C-u");
    terminal.enter("PROD");
    await terminal.shows(/Token\?$/);
    terminal.enter("s3crét");
    await terminal.shows(/Sure/);
    terminal.press("C-d");
    assertEquals((await terminal.finish()).split("\n"), [
      "Version? [1.0]",
      "Where? (dev/prod) moon",
      'Choose one of "dev", "prod".',
      "Where? (dev/prod) PROD",
      "Token?",
      "✓ echo '***'",
      "Sure? [y/N]",
      "exit 0",
    ]);
    assertEquals(project.log, ["1.0", "prod", "s3crét", "false"]);
    assertSameModes(project);
  },
);

onTerminal(
  "Ctrl-C at a question stops the run, and the clean-up gets the keyboard whole",
  `export const go = duty(async (ctx) => {
    ctx.defer(() => ctx.run("touch cleaning; read a; echo $a >> log", { title: "Clean-up" }));
    await ctx.ask("Token?", { secret: true }).catch(() => {});
    await ctx.run("echo went on >> log");
  });`,
  async (terminal, project) => {
    terminal.start(betweenModes("duty go"));
    await terminal.shows(/^Token\?$/);
    terminal.press("a", "C-c");
    await until(() => project.exists("cleaning"));
    terminal.enter("all of it");
    assertMatch(await terminal.finish(), /✓ Clean-up\nexit 130$/);
    assertEquals(project.log, ["all of it"]);
    assertSameModes(project);
  },
);

onTerminal(
  "what is typed ahead of an answer stays for the commands, and a question is seen when stderr is a file",
  `export const go = duty({ confirm: "Go?" }, (ctx) => ctx.run("read a; echo $a >> log", { silent: true }));`,
  async (terminal, project) => {
    terminal.start("duty go > out 2>&1");
    await terminal.shows(/^Go\? \[y\/N\]$/);
    terminal.press("y", "Enter", "o", "k", "Enter");
    await terminal.finish();
    assertEquals([project.log, project.read("out")], [["ok"], ""]);
  },
);

onTerminal(
  "a question survives Deno's erasure, and other duties' output waits for its answer",
  `export const asks = duty(async (ctx) => log(await ctx.ask("Name?")));
  export const loads = duty(async (ctx) => {
    await ctx.run("${gate("load")}", { title: "Other" });
    await import(Deno.env.get("MODULE"));
    new Worker("data:text/javascript,close()", { type: "module" });
    console.log("logged");
    log("loaded");
  });`,
  async (terminal, project) => {
    terminal.start("MODULE=$PWD/late.ts duty --parallel -j2 asks loads");
    await terminal.shows(/^Name\?$/);
    terminal.type("Ad");
    project.write("load");
    await until(() => project.log.includes("loaded"));
    await terminal.keepsShowing(/^Name\? Ad$/);
    terminal.enter("a");
    assertMatch(await terminal.finish(), /^Name\? Ada\n✓ Other\nlogged\n✓ 2 ran in .*\nexit 0$/);
  },
  { files: { "late.ts": "export const late: number = 1;" } },
);

const REPL = {
  "repl.sh": `trap 'echo SIGINT >> log' INT; test -t 0 && test -t 1 && echo "$1 has the terminal"
until read code; do :; done; exit $code`,
};

onTerminal(
  "an interactive command keeps its Ctrl-C, and duty goes by its exit code and then takes Ctrl-C back",
  `export const go = duty(async (ctx) => {
    log((await ctx.run("true && sh repl.sh one", { interactive: true, nofail: true, title: "REPL" })).code);
    await ctx.run("touch after; exec sleep 600", { title: "Next" });
  });`,
  async (terminal, project) => {
    terminal.start("duty go");
    await terminal.shows(/^one has the terminal$/);
    for (const count of [1, 2, 3]) {
      terminal.press("C-c");
      await until(() => project.log.length === count);
    }
    terminal.enter("3");
    await until(() => project.exists("after"));
    terminal.press("C-c");
    assertMatch(await terminal.finish(), /\n✗ REPL \(3\)\n✗ Next \(130\) interrupted\nexit 130$/);
    assertEquals(project.log, ["SIGINT", "SIGINT", "SIGINT", "3"]);
  },
  { files: REPL },
);

onTerminal(
  "an interactive script goes on after a Ctrl-C that its program has dealt with, and only then",
  `export const go = duty({ interactive: true, title: "T" },
    "sh repl.sh one; echo on >> log; sleep 600; echo too far >> log");`,
  async (terminal, project) => {
    terminal.start("duty go");
    await terminal.shows(/^one has the terminal$/);
    terminal.press("C-c");
    await until(() => project.log.length === 1);
    terminal.enter("0");
    await until(() => project.exists("asleep"));
    terminal.press("C-c");
    assertMatch(await terminal.finish(), /✗ T \(130\)\nexit 130$/);
    assertEquals(project.log, ["SIGINT", "on"]);
  },
  { files: { ...REPL, "bin/sleep": '#!/bin/sh\n: > asleep; exec /bin/sleep "$@"' } },
);

onTerminal(
  "an interactive command's Ctrl-C spares the service and the duty beside it",
  `export const api = duty({ service: /up/, title: "API" }, "echo up; exec sleep 600");
  export const repl = duty({ interactive: true, title: "REPL", post: [() => Deno.writeTextFileSync("go", "")] },
    "sh repl.sh one");
  export const served = duty({ pre: [api, repl] }, () => {});
  export const build = duty({ title: "Build" }, "${gate("go")}");`,
  async (terminal, project) => {
    for (const [index, args] of ["served", "--parallel -j2 build repl"].entries()) {
      terminal.start(betweenModes(`duty ${args}`));
      await terminal.shows(/one has the terminal$/);
      terminal.press("C-c");
      await until(() => project.log.length > index);
      terminal.enter("0");
      assertMatch(await terminal.finish(), /\n✓ REPL\n(✓ Build\n)?✓ [23] ran in .*\nexit 0$/);
      assertSameModes(project);
      project.remove("go");
    }
  },
  { files: REPL, needs: ["script"] },
);

onTerminal(
  "interactive commands take turns, and the output beside them waits",
  `const repl = (name) => duty((ctx) => ctx.run(["sh", "repl.sh", name], { interactive: true, silent: true }));
  export const one = repl("one"), second = repl("two");
  export const two = duty(async (ctx) => {
    await ctx.run("${gate("talk")}; echo live", { capture: "none", title: "Beside" });
    log("went on");
    await second.run();
  });`,
  async (terminal, project) => {
    terminal.start("duty --parallel -j2 one two");
    await terminal.shows(/^one has the terminal$/);
    project.write("talk");
    await until(() => project.log.includes("went on"));
    await terminal.keepsShowing(/^one has the terminal$/);
    terminal.enter("0");
    await terminal.shows(/^one has the terminal\n0\n\[two\] live\n✓ Beside\ntwo has the terminal$/);
    terminal.enter("0");
    assertMatch(await terminal.finish(), /exit 0$/);
  },
  { files: REPL },
);

scenario(
  "interactive needs no terminal, and refuses what would take its streams",
  `export const go = duty((ctx) => ctx.run("cat", { interactive: true, hide: true }));
  export const watched = duty((ctx) => ctx.run("cat", { interactive: true, watchers: [{ submit() {} }] }));
  export const job = duty((ctx) => ctx.start("cat", { interactive: true }));`,
  {
    go: { stdin: "in\n", stdout: "in\n✓ cat\n" },
    watched: refused(/cannot go with watchers/),
    job: refused(/a job runs in the background, so it cannot be interactive/),
  },
);

onTerminal(
  "after a kill or a replay, the modes, the cursor and the screen are as they were",
  `const wreck = "printf '\\\\033[?1049h\\\\033[?25l\\\\033[31mred\\\\n'";
  const killed = (options) => duty(async (ctx) => {
    const stop = new AbortController();
    const running = ctx.run(wreck + "; stty raw -echo; touch wrecked; exec sleep 600",
      { ...options, signal: stop.signal });
    await ctx.run("${gate("wrecked")}; rm wrecked", { silent: true });
    stop.abort();
    await running;
  });
  export const captured = killed({}), direct = killed({ capture: "none" }), live = killed({ hide: false });
  export const interactive = killed({ interactive: true });
  export const replayed = duty((ctx) => ctx.run(wreck + "; exit 1"));`,
  async (terminal, project) => {
    for (const name of ["captured", "direct", "live", "interactive", "replayed"]) {
      terminal.start(betweenModes(`duty ${name}`));
      assertMatch(await terminal.finish(), /✗ [^]*\nexit \d+$/, name);
      assertSameModes(project);
      assert(terminal.showsCursor && !terminal.isOnAlternateScreen, name);
      const lastColour = terminal.colouredScreen.match(/\[(0|3\d)m/g)?.at(-1);
      assert(lastColour !== "[31m", name);
      terminal.enter("clear");
      await terminal.shows(/^\$$/);
    }
  },
);

onTerminal(
  "a question in the background waits for fg, and a secret stays unseen across Ctrl-Z",
  `export const go = duty(async (ctx) => log(await ctx.ask("Token?", { secret: true })));`,
  async (terminal, project) => {
    terminal.enter("set -b; clear; duty go &");
    await terminal.shows(/Stopped/);
    assert(!terminal.screen.includes("Token?"));
    terminal.enter("clear; fg");
    await terminal.shows(/Token\?$/);
    terminal.press("C-z");
    await terminal.shows(/Stopped/);
    terminal.enter("clear; tty > tty; fg");
    await terminal.shows(/^duty go\nToken\?$/);
    await until(async () => (await project.shell("stty -a < $(cat tty)")).stdout.includes("-echo "));
    terminal.enter("s3cret");
    await terminal.shows(/^duty go\nToken\?\n\$$/);
    assertEquals(project.log, ["s3cret"]);
  },
  { shell: ["bash", "--norc"] },
);

onTerminal(
  "a Ctrl-C just before an interactive command is still duty's",
  `export const go = duty(async (ctx) => {
    await ctx.run("true", { interactive: true, silent: true });
    ctx.defer(() => log("cleaned"));
    log("busy");
    while (![...Deno.readDirSync(".")].some(({ name }) => name === "pressed"));
    await ctx.run("echo ran >> log", { interactive: true });
  });`,
  async (terminal, project) => {
    terminal.start("duty go");
    await until(() => project.log.includes("busy"));
    terminal.press("C-c");
    await terminal.shows(/\^C/);
    project.write("pressed");
    assertMatch(await terminal.finish(), /exit 130$/);
    assertEquals(project.log, ["busy", "cleaned"]);
  },
);

const RIVALS = `export const reads = duty({ title: "Reads" }, "touch up; ${
  gate("ask")
}; printf 'Name? '; read a; echo name $a >> log");
  const asking = (options) => duty(async (ctx) => {
    await ctx.run("${gate("up")}", { silent: true });
    log("answer " + await ctx.ask("Token?", options));
  });
  export const plain = asking({}), secret = asking({ secret: true });`;

onTerminal("a secret is not asked for while a command could take it", RIVALS, async (terminal, project) => {
  terminal.start("duty --parallel -j2 reads secret");
  await terminal.shows(/waiting for the keyboard: Token\?/);
  project.write("ask");
  await terminal.shows(/\[reads\] Name\?$/);
  terminal.enter("Ada");
  await terminal.shows(/✓ Reads\nToken\?$/);
  terminal.enter("s3cret");
  await terminal.finish();
  assertEquals(project.log, ["name Ada", "answer s3cret"]);
});

onTerminal(
  "a question gives way to a command that begins to ask, and comes back",
  RIVALS,
  async (terminal, project) => {
    terminal.start("duty --parallel -j2 reads plain");
    await terminal.shows(/^Token\?$/);
    project.write("ask");
    await terminal.keepsShowing(/\[reads\] Name\?$/);
    terminal.enter("Ada");
    await terminal.shows(/^Token\?$/m);
    terminal.enter("abc");
    await terminal.finish();
    assertEquals(project.log, ["name Ada", "answer abc"]);
  },
);
