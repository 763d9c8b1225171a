// Signals as a user sends them: with keys, in a real terminal.
import { assertEquals, assertMatch } from "@std/assert";
import { gate, Project, scriptProject, unixTest } from "../support/project.ts";
import { until } from "../support/running.ts";
import { Terminal } from "../support/terminal.ts";

const REPL = `export const go = duty(async (ctx) => {
  const script = "trap 'echo SIGINT >> log' INT; echo ready >> log; ${gate("go")}";
  await ctx.run(script, { interactive: true, silent: true });
  log("after");
});`;
const FILES = { "deno.json": '{ "imports": { "words": "./words.ts" } }', "words.ts": "", ".gitignore": "log\ngo\n" };

for (
  const [way, flags, imports] of [
    ["after a hand-over", "", 'import "words";'],
    ["under --watch", "--watch", ""],
    ["under --watch and a hand-over", "--watch", 'import "words";'],
  ]
) {
  unixTest(`an interactive command keeps its Ctrl-C ${way}`, async () => {
    await using project = new Project(imports + REPL, FILES);
    using terminal = await Terminal.open(project);
    terminal.start(`duty ${flags} go`);
    for (const lines of [1, 2, 3]) {
      await until(() => project.log.length === lines);
      terminal.press("C-c");
    }
    await until(() => project.log.length === 4);
    project.write("go");
    if (flags) {
      await terminal.shows(/watching for changes/);
      terminal.press("C-c");
    }
    assertMatch(await terminal.finish(), flags ? /exit 130$/ : /exit 0$/);
    assertEquals(project.log, ["ready", "SIGINT", "SIGINT", "SIGINT", "after"]);
  }, ["tmux"]);
}

for (
  const [way, flags, code] of [
    ["commands", "", 'export const go = duty({}, "touch up; exec sleep 600");'],
    [
      "a clean-up",
      "",
      `export const go = duty((ctx) => (ctx.defer(() => log("cleaned")), ctx.run("touch up; exec sleep 600")));`,
    ],
    // An interactive script would go on after a Ctrl-C that met `touch` as it succeeded.
    ["an interactive command", "", `export const go = duty({ interactive: true }, "sh -c ': > up; exec sleep 600'");`],
    ["a hand-over", "", 'import "words"; export const go = duty({}, "touch up; exec sleep 600");'],
    ["--watch", "--watch", 'export const go = duty({ inputs: [] }, "touch up; exec sleep 600");'],
  ]
) {
  unixTest(`Ctrl-C also ends the bash script that has started duty, with ${way}`, async () => {
    await using project = new Project(`addEventListener("unload", () => log("unloaded")); ${code}`, FILES);
    using terminal = await Terminal.open(project);
    terminal.start(`bash -c 'duty ${flags} go; touch deployed'`);
    await until(() => project.exists("up"));
    terminal.press("C-c");
    assertMatch(await terminal.finish(), /exit 130$/);
    assertEquals(project.exists("deployed"), false);
    assertEquals(project.log, way === "a clean-up" ? ["cleaned", "unloaded"] : ["unloaded"]);
  }, ["tmux", "bash"]);
}

unixTest("so it does with a script in duty's place", async () => {
  await using project = scriptProject('await run("touch up; exec sleep 600");');
  using terminal = await Terminal.open(project);
  terminal.start("bash -c 'duty; touch deployed'");
  await until(() => project.exists("up"));
  terminal.press("C-c");
  assertMatch(await terminal.finish(), /exit 130$/);
  assertEquals(project.exists("deployed"), false);
}, ["tmux", "bash"]);

unixTest("a first Ctrl-C lets a clean-up's command finish, and it keeps the terminal", async () => {
  await using project = new Project(`export const go = duty({ silent: true }, (ctx) => {
    ctx.signal.addEventListener("abort", () => Deno.writeTextFileSync("go", ""));
    ctx.defer(() => ctx.run("touch ready; ${gate("go")}; echo cleaned > /dev/tty"));
  });`);
  using terminal = await Terminal.open(project);
  terminal.start("duty go");
  await until(() => project.exists("ready"));
  terminal.press("C-c");
  assertMatch(await terminal.finish(), /cleaned\n(.*\n)?exit 130$/);
}, ["tmux"]);

unixTest("a script's unfinished line is still there after its first run()", async () => {
  await using project = scriptProject(`Deno.stdout.writeSync(new TextEncoder().encode("Building... "));
    await run("echo done", { capture: "none", silent: true });`);
  using terminal = await Terminal.open(project);
  terminal.start("duty");
  assertEquals(await terminal.finish(), "Building... done\nexit 0");
}, ["tmux"]);

unixTest("a watcher that hears of a command's Ctrl-C only after the command has ended goes on", async () => {
  await using project = new Project(REPL, FILES);
  using terminal = await Terminal.open(project);
  terminal.start("sh -c 'echo $$ > .pid; exec duty --watch go'");
  await until(() => project.log.length === 1);
  const watcher = Number(project.read(".pid"));
  Deno.kill(watcher, "SIGSTOP");
  terminal.press("C-c");
  await until(() => project.log.length === 2);
  project.write("go");
  await until(() => project.log.includes("after"));
  Deno.kill(watcher, "SIGCONT");
  await terminal.shows(/watching for changes/);
  terminal.press("C-c");
  assertMatch(await terminal.finish(), /exit 130$/);
}, ["tmux"]);
