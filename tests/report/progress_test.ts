import { assert, assertEquals, assertMatch } from "@std/assert";
import { gate } from "../support/project.ts";
import { until } from "../support/running.ts";
import { onTerminal } from "../support/terminal.ts";

const NOISY = {
  "noisy.sh": `seq 6; printf '\\033[2J\\033[?25l\\033]0;title\\007\\033[31mred\\033[0m\\n\\n10%%\\r50%%'
touch ready; ${gate("go")}`,
};

onTerminal(
  "a command's last lines show under its progress line, without control codes, until it ends",
  `export const go = duty((ctx) => ctx.run("sh noisy.sh", { title: "T" }));`,
  async (terminal, project) => {
    terminal.start("echo before; duty go");
    await terminal.keepsShowing(/^before\n. T .*s\n {2}5\n {2}6\n {2}red\n {2}50%$/);
    assert(terminal.showsCursor);
    assertMatch(terminal.colouredScreen, /\[2m.*\n? {2}5\n {2}6\n {2}red\n/);
    project.write("go");
    assertEquals(await terminal.finish(), "before\n✓ T\nexit 0");
  },
  { files: NOISY },
);

onTerminal(
  "quiet keeps the output out of sight, and so does ctx.read with what it is after",
  `export const go = duty((ctx) => ctx.run("sh noisy.sh", { title: "T" }));
  export const read = duty((ctx) => ctx.read("echo token; echo note >&2; ${gate("go")}", { title: "T" }));`,
  async (terminal, project) => {
    for (const [args, screen] of [["-q go", /^. T [1-9].*s$/], ["read", /^. T [1-9].*s\n {2}note$/]]) {
      terminal.start(`duty ${args}`);
      await terminal.shows(screen);
      project.write("go");
      await terminal.finish();
      project.remove("go");
    }
  },
  { files: NOISY },
);

const ASKING = `printf 'one\\nOverwrite? '; read a; printf 'Name: '; read b; echo "$a $b" >> log`;

onTerminal(
  "a captured question is answered in place, and erased afterwards",
  `export const go = duty((ctx) => ctx.run("sh ask.sh", { title: "T" }));`,
  async (terminal, project) => {
    terminal.start("seq 20; duty go");
    await terminal.shows(/\n20\n\n. T .*s\n {2}one\n {2}Overwrite\?$/);
    terminal.type("yes");
    await terminal.keepsShowing(/\n20\n\n. T .*s\n {2}one\n {2}Overwrite\? yes$/);
    terminal.press("Enter");
    await terminal.shows(/\n\n. T .*s\n {2}one\n {2}Overwrite\?\n {2}Name:$/);
    terminal.enter("Ada");
    assertMatch(await terminal.finish(), /\n20\n+✓ T\nexit 0$/);
    assertEquals(project.log, ["yes Ada"]);
  },
  { files: { "ask.sh": ASKING }, rows: 12 },
);

onTerminal(
  "in a parallel run a half-typed answer stays while others print and report",
  `export const asks = duty((ctx) => ctx.run("sh ask.sh", { title: "A" }));
  export const talks = duty((ctx) => ctx.run("${gate("talk")}; seq 9", { title: "B", capture: "none" }));`,
  async (terminal, project) => {
    for (const capture of ["both", "none"]) {
      terminal.start(`duty --parallel -j2 asks -c ${capture} talks`);
      await terminal.shows(/\n\[asks\] Overwrite\?$/);
      terminal.type("ye");
      await terminal.shows(/Overwrite\? ye$/);
      project.write("talk");
      await terminal.shows(
        /\[talks\] 8\n\[talks\] 9\n✓ B\n+. asks: A .*s\n( {2}one\n)? {2}Overwrite\?\n\[asks\] Overwrite\? ye$/,
      );
      terminal.enter("s");
      await terminal.shows(/Name:$/);
      terminal.enter(capture);
      assertMatch(await terminal.finish(), /✓ B\n+(\[asks\] Overwrite\? Name:\n)?✓ A\n✓ 2 ran in .*\nexit 0$/);
      project.remove("talk");
    }
    assertEquals(project.log, ["yes both", "yes none"]);
  },
  { files: { "ask.sh": ASKING }, rows: 16 },
);

onTerminal(
  "a prompt on /dev/tty outlasts all that duty loads beside it, from an empty cache too",
  `export const asks = duty((ctx) => ctx.run("printf 'Password: ' > /dev/tty; touch asked; read a < /dev/tty",
    { title: "A" }));
  export const cached = duty({ inputs: ["*.ts"] }, (ctx) => ctx.run(() => 0, { silent: true }));
  export const busy = duty({ silent: true }, async (ctx) => {
    await ctx.run("${gate("asked")}");
    ctx.defer(() => {});
    await (await ctx.start("sleep 600")).stop();
    await ctx.run(() => 0);
    await ctx.run("sleep 600", { timeout: 0.05 }).catch(() => {});
    await cached.run();
    log("loaded");
  });`,
  async (terminal, project) => {
    const cache = JSON.parse((await project.spawn(["deno", "info", "--json"]).done).stdout);
    Deno.mkdirSync(project.path(".cache"));
    Deno.symlinkSync(cache.npmCache, project.path(".cache/npm"));
    terminal.start("DENO_DIR=$PWD/.cache duty --parallel -j2 asks busy");
    await until(() => project.log.includes("loaded"), () => terminal.screen);
    await terminal.keepsShowing(/^Password: /m);
    terminal.enter("");
    assertMatch(await terminal.finish(), /exit 0$/);
  },
);

onTerminal(
  "a run in the background draws nothing",
  `export const go = duty((ctx) => ctx.run("echo out; touch ready; ${gate("go")}", { title: "T", inStream: false }));`,
  async (terminal, project) => {
    terminal.enter("clear; echo start; duty go & wait; echo end");
    await until(() => project.exists("ready"));
    await terminal.keepsShowing(/^start$/);
    project.write("go");
    await terminal.shows(/^start\n✓ T\n(.*Done.*\n)?end\n/);
  },
);

onTerminal(
  "a carriage return or a cleared line does not wipe a label",
  `export const a = duty({ capture: "none", silent: true }, (ctx) => ctx.run("sh bar.sh")), b = duty(() => {});
  export const c = duty({ silent: true }, (ctx) => ctx.run("${gate("done")}"));`,
  async (terminal) => {
    terminal.start("echo before; duty --parallel -j2 c a");
    assertMatch(await terminal.finish(), /^before\n\[a\] 100%\n\[a\] built\n\[a\] dos\n✓ 2 ran in .*\nexit 0$/);
  },
  {
    files: {
      "bar.sh": `printf 'at 10%% now\\r100%%\\nold\\033[2K\\033[1G\\033[2J\\033[Hbuilt\\ndos\\r\\n'; touch done`,
    },
  },
);

onTerminal(
  "duties that wait for a job slot are shown, with the flag to raise",
  `const server = () => duty((ctx) => ctx.run("${gate("go")}", { title: "T" }));
  export const api = server(), web = server(), db = server();`,
  async (terminal, project) => {
    terminal.start("duty --parallel -j2 api web db");
    await terminal.shows(/^. api: T .*\n. web: T .*\n {2}0\/3 done · waiting for a job slot \(-j 2\): db$/);
    project.write("go");
    assertMatch(await terminal.finish(), /^(✓ T\n){3}✓ 3 ran in .*\nexit 0$/);
  },
);

onTerminal(
  "an answer is typed under a question that is a whole line, and after one that a function asks",
  `import { createInterface } from "node:readline/promises";
  export const line = duty({ title: "T" }, "echo 'Proceed? [y/N]'; read a; echo $a >> log");
  export const inFunction = duty((ctx) => ctx.run(async () => {
    const reader = createInterface({ input: process.stdin, output: process.stdout });
    log(await reader.question("Proceed? "));
    reader.close();
  }, { title: "T" }));`,
  async (terminal, project) => {
    for (
      const [name, answered] of [["line", /^\n. T .*\n {2}Proceed\? \[y\/N\]\n {2}yes$/], [
        "inFunction",
        /^\n. T .*\n {2}Proceed\? yes$/,
      ]]
    ) {
      terminal.start(`duty ${name}`);
      await terminal.shows(/Proceed/);
      for (const key of "yes") terminal.press(key);
      await terminal.shows(answered);
      terminal.press("Enter");
      assertMatch(await terminal.finish(), /^\n*✓ T\nexit 0$/);
    }
    assertEquals(project.log, ["yes", "yes"]);
  },
);
