import { assert, assertEquals, assertMatch } from "@std/assert";
import { COUNTING_CHILD, COUNTING_DUTY, interruptOnce } from "../support/interrupt.ts";
import { gate } from "../support/project.ts";
import { until } from "../support/running.ts";
import { onTerminal } from "../support/terminal.ts";

onTerminal(
  "one Ctrl-C reaches the command once, and duty waits and cleans up",
  COUNTING_DUTY,
  async (terminal, project) => {
    terminal.start("duty go next");
    await interruptOnce(project, () => terminal.press("C-c"), () => terminal.finish());
    assertMatch(
      await terminal.finish(),
      /^(duty: still stopping.*\n)?✗ Child \(130\) interrupted\n✓ Clean-up\n✗ 1 cancelled, 1 not run in .*\nexit 130$/,
    );
  },
  { files: COUNTING_CHILD },
);

onTerminal(
  "the progress line counts, fits the window and leaves nothing",
  `export const go = duty(async (ctx) => {
  const running = ctx.run("true\\n${gate("go")} # ${"漢".repeat(60)}", { command: "wide\\n${"漢".repeat(12)}\\n${
    "x".repeat(20)
  }" });
  await ctx.run("${gate("log-now")}", { silent: true });
  console.log("log");
  await running;
});`,
  async (terminal, project) => {
    terminal.start("duty go");
    await terminal.shows(/^[⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏] wide 漢+… (0\.[2-9]|[1-9]\d*\.\d)s$/);
    project.write("log-now");
    await terminal.shows(/^log\n. wide/);
    project.write("go");
    assertEquals(await terminal.finish(), `log\n✓ wide\n${"漢".repeat(12)}\n${"x".repeat(20)}\nexit 0`);
    assert(terminal.colouredScreen.includes("\x1b[32m"));
  },
  { columns: 30 },
);

onTerminal(
  "NO_COLOR and --no-progress",
  `export const go = duty((ctx) => ctx.run("touch ready; ${gate("go")}", { title: "T" }));`,
  async (terminal, project) => {
    terminal.start("NO_COLOR=1 duty -P go");
    await until(() => project.exists("ready"));
    assertEquals(terminal.screen, "");
    project.write("go");
    assertEquals(await terminal.finish(), "✓ T\nexit 0");
    assert(!terminal.colouredScreen.includes("\x1b["));
  },
);

onTerminal(
  "parallel commands get a line each, also at the bottom of the window",
  `
  const waiting = (name) => duty((ctx) => ctx.run("${gate('" + name + "')}", { title: "T" + name }));
  export const a = waiting("a"), b = waiting("b"), c = waiting("c");`,
  async (terminal, project) => {
    terminal.start("seq 20; duty --parallel -j3 a b c");
    await terminal.shows(/\n20\n. a: Ta .*s\n. b: Tb .*s\n. c: Tc .*s\n {2}0\/3 done$/);
    project.write("b");
    await terminal.shows(/\n20\n✓ Tb\n. a: Ta .*s\n. c: Tc .*s\n {2}1\/3 done$/);
    project.write("c");
    await terminal.shows(/✓ Tc/);
    project.write("a");
    assertMatch(await terminal.finish(), /\n20\n✓ Tb\n✓ Tc\n✓ Ta\n✓ 3 ran in .*\nexit 0$/);
  },
  { rows: 8 },
);

onTerminal(
  "a prompt on /dev/tty stays in view and is answered",
  `export const go = duty(async (ctx) => {
  const { output } = await ctx.run("printf 'Name: ' > /dev/tty; read name < /dev/tty; echo $name", { title: "T" });
  await ctx.run("test -t 0 && test -t 1", { capture: "none", title: output.trim() });
});`,
  async (terminal) => {
    terminal.start("duty go");
    await terminal.shows(/^Name: . T (0\.[3-9]|[1-9])/);
    terminal.enter("Ada");
    assertMatch(await terminal.finish(), /^Name: Ada.*\n✓ T\n✓ Ada\nexit 0$/);
  },
);

onTerminal(
  "confirm asks first",
  `export const go = duty({ confirm: "Deploy?", pre: [() => log("pre")] }, () => log("ran"));`,
  async (terminal, project) => {
    for (
      const [keys, screen] of [[["Enter"], /not confirmed\nexit 1$/], [["C-c"], /exit 130$/], [
        ["y", "Enter"],
        /y\nexit 0$/,
      ]]
    ) {
      assertEquals(project.log, []);
      terminal.start("duty go");
      await terminal.keepsShowing(/^Deploy\? \[y\/N\]$/);
      terminal.press(...keys);
      assertMatch(await terminal.finish(), screen);
    }
    assertEquals(project.log, ["pre", "ran"]);
  },
);

onTerminal(
  "--choose filters as the user types, and asks for what is required",
  `
  export const build = duty("Make it.", () => log("build")), test = duty("Try it.", () => log("test"));
  export const docs = collection({ build: duty({ params: { to: param.string() } }, (_, { to }) =>
    log("docs " + to)) });`,
  async (terminal, project) => {
    terminal.start("duty --choose");
    await terminal.shows(/^Run:\n> build +Make it.\n {2}test +Try it.\n {2}docs.build$/);
    terminal.type("bldx");
    await terminal.shows(/no match/);
    terminal.press("BSpace", "Down");
    await terminal.shows(/^Run: bld\n {2}build +Make it.\n> docs.build$/);
    terminal.press("Enter");
    await terminal.shows(/to <string>:$/);
    terminal.enter("a b");
    assertEquals(await terminal.finish(), "to <string>: a b\nexit 0");

    terminal.start("duty --choose");
    await terminal.shows(/^Run:/);
    terminal.press("C-c");
    assertEquals([await terminal.finish(), project.log], ["exit 130", ["docs a b"]]);
    await project.expect("--choose", { code: 1, stderr: /needs a terminal/ });
  },
);

onTerminal(
  "the sudo password is asked for without an echo",
  `export const go = duty((ctx) => log(ctx.config.sudo.password));`,
  async (terminal, project) => {
    terminal.start("tty > tty; duty --prompt-for-sudo-password go");
    await terminal.shows(/^sudo password:$/);
    await until(async () => (await project.shell("stty -a < $(cat tty)")).stdout.includes("-echo "));
    terminal.enter("s3cret");
    assertEquals([await terminal.finish(), project.log], ["sudo password:\nexit 0", ["s3cret"]]);
  },
);

onTerminal("duty says why it waits, and a second Ctrl-C kills", COUNTING_DUTY, async (terminal, project) => {
  terminal.start("duty go");
  await until(() => project.log.includes("ready"));
  terminal.press("C-c");
  await terminal.shows(/^duty: still stopping. Press Ctrl-C again/);
  terminal.press("C-c");
  assertMatch(await terminal.finish(), /^duty: .*\n✗ Child \(130\) interrupted\n✓ Clean-up\nexit 130$/);
  assert(!project.log.includes("child done"));
}, { files: COUNTING_CHILD });
