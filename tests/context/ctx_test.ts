import { assertEquals, assertMatch } from "@std/assert";
import { afterPrefixes } from "../../src/shell/prefix.ts";
import { ANY, assertOutcome, lines, Project, refused, scenario, unixTest } from "../support/project.ts";
import { Terminal } from "../support/terminal.ts";

scenario(
  "ctx.read gives stdout, reports only a failure, and runs under --dry",
  `export const go = duty(async (ctx) =>
    console.log(JSON.stringify(await ctx.read("echo a; echo noise >&2; echo; echo"))));
  export const bad = duty((ctx) => ctx.read("echo why >&2; exit 3"));
  export const reads = duty({ skipIf: async (ctx) => await ctx.read("echo yes") === "yes" }, "echo work");
  export const runs = duty({ skipIf: async (ctx) => (await ctx.run("true", { silent: true })).ok }, "echo work");`,
  {
    ...Object.fromEntries(
      ["go", "--dry go", "-c none go", "--hide false go", "-y go"].map((args) => [args, '"a\\n\\n"\n']),
    ),
    bad: { code: 3, stdout: lines("✗ echo why >&2; exit 3 (3)", "  why") },
    "--dry reads runs": lines("✓ reads: skipped", "true", "echo work"),
    runs: "✓ runs: skipped\n",
  },
);

scenario(
  "ctx.config.run shows the flags in force, and the defaults",
  `export const config = { run: { retries: 2 } };
  export const go = duty({ quiet: true }, ({ config: { run } }) =>
    console.log(run.dry, run.warn, run.capture, run.retries, run.quiet));`,
  { go: "false false both 2 true\n", "--dry go -z -c none -Q": "true true none 2 false\n" },
);

for (const shell of ["sh", "bash", "zsh", "fish"]) {
  unixTest(`in ${shell}, prefixes add up, share the command's shell and must succeed`, async () => {
    await using project = new Project(
      `export const config = { run: { shell: "${shell}", capture: "none", silent: true } };
      export const go = duty({ prefix: "cd a # a comment" }, async (ctx) => {
        using _ = ctx.options({ prefix: sh\`cd \${"b c"}\` });
        await ctx.run("ls"); await ctx.run(["ls"]); await ctx.run(() => console.log("code"));
      });
      export const bad = duty({ prefix: "sh -c 'exit 3'" }, "echo a; echo b");`,
      { "a/b c/file": "" },
    );
    await project.expect("go bad", { code: 3, stdout: lines("file", "file", "code") });
    await project.expect("--dry bad", { stdout: "sh -c 'exit 3' && echo a; echo b\n" });
  }, [shell]);
}

Deno.test("a prefix for cmd.exe stays on one line", () => {
  assertEquals(afterPrefixes(["call env.bat"], ["a", "b c"], "cmd"), 'call env.bat|| (exit 1) & a ^"b^ c^"');
});

scenario(
  "secrets come from variables, options, parameters and answers",
  `const show = duty({ hide: false }, "echo $TOKEN $A_KEY $OPEN");
  export const go = duty({ secrets: ["TOKEN", "*_KEY"], env: { A_KEY: "k3y" }, hide: false, pre: [show] },
    async (ctx) => log(await ctx.read("echo $TOKEN")));
  export const login = duty({ params: { pass: param.string({ secret: true, default: "fallback" }) } },
    (ctx, { pass }) => ctx.run(["echo", pass]));
  export const asks = duty(async (ctx) =>
    ctx.run(["echo", await ctx.ask("Pass?", { secret: true, default: "hunter2" })]));`,
  [
    ["-s go", { env: { TOKEN: "t0ken", OPEN: "open" }, stdout: "*** *** open\n" }],
    ["login hunter2 asks", lines("✓ echo ***", "✓ echo ***")],
    ["--graph login hunter2", 'login pass="***"\n'],
    ["--graph=json login hunter2", { stdout: /"args":\{"pass":"\*\*\*"\}/ }],
    ["-h login", { stdout: /default: \*\*\*/ }],
    ["login a pass=b", refused("login: pass was given twice")],
  ],
);

const QUESTIONS =
  `export const ask = duty(async (ctx) => log(await ctx.ask("Which?", { choices: ["a", "b"], default: "b" })));
  export const open = duty(async (ctx) => { ctx.defer(() => log("cleaned")); await ctx.ask("Name?").catch(() => {});
    await ctx.run("echo on >> log"); });
  export const sure = duty(async (ctx) => log(await ctx.confirm("Sure?")));
  export const wrong = duty((ctx) => ctx.ask("Which?", { choices: ["a"], default: "b" }));
  export const cached = duty({ inputs: ["dutyfile.ts"] }, async (ctx) =>
    log(await ctx.ask("Version?", { default: "1" })));`;

unixTest("without a terminal, ask takes its default and confirm needs --yes", async () => {
  await using project = new Project(QUESTIONS);
  await project.expect("--yes ask sure cached cached");
  assertEquals(project.log, ["b", "true", "1", "1"]);
  await project.expect("sure", refused('sure: cannot ask "Sure?": there is no terminal. Pass --yes'));
  await project.expect("wrong", refused('wrong: default must be one of "a", got "b"'));
  project.dutyfile('export default duty((ctx) => ctx.ask("Name?"));');
  assertOutcome(await project.run("--yes"), { ...refused(/has no default/), stdout: ANY });
});

unixTest("on a terminal the user answers, and Ctrl-C stops the run", async () => {
  await using project = new Project(QUESTIONS);
  using terminal = await Terminal.open(project);
  terminal.start("duty ask sure open");
  await terminal.shows(/^Which\?/);
  terminal.enter("a");
  await terminal.shows(/Sure\?/);
  terminal.enter("n");
  await terminal.shows(/Name\?/);
  terminal.press("C-c");
  assertMatch(await terminal.finish(), /exit 130$/);
  assertEquals(project.log, ["a", "false", "cleaned"]);
}, ["tmux"]);
