// When an earlier run of a duty stands in for a later one.
import { assertEquals } from "@std/assert";
import { portableScenario } from "../support/portable.ts";
import { lines, Project, refused, unixTest } from "../support/project.ts";

portableScenario(
  "a forgiven failure stands in only for a caller that would forgive it too",
  `export const test = duty({ title: "T" }, "exit 3"), check = duty({ pre: [test] });
  export const report = duty({ nofail: true, pre: [check] }), summary = duty({ nofail: true, pre: [test] });
  export const deploy = duty({ pre: [check] }, () => console.log("deployed"));
  export const fromCode = duty(() => test.run());
  export const probe = duty((ctx) => ctx.run("exit 1", { nofail: true, title: "P" }));
  export const lenient = duty({ nofail: true, pre: [probe] }), strict = duty({ pre: [probe] });
  const job = duty(async (ctx) => (await ctx.start("exit 4", { title: "J" })).join());
  export const lenientJob = duty({ nofail: true, pre: [job] }), strictJob = duty({ pre: [job] });`,
  {
    "lenient-job strict-job": { code: 4, stdout: lines("✗ J (4)", "✗ J (4)") },
    "report deploy": { code: 3, stdout: lines("✗ T (3)", "✗ T (3)") },
    "test -z deploy": { code: 3, stdout: lines("✗ T (3)", "✗ T (3)") },
    "report from-code": { code: 3, stdout: lines("✗ T (3)", "✗ T (3)") },
    "--parallel report deploy": { code: 3, stdout: lines("✗ T (3)", "✗ T (3)") },
    "report summary": lines("✗ T (3)"),
    "-z report deploy": lines("✗ T (3)", "deployed"),
    "lenient strict": lines("✗ P (1)"),
    "lenient strict -Z": { code: 1, stdout: lines("✗ P (1)", "✗ P (1)") },
  },
);

portableScenario(
  "a run in other surroundings, or a dry one, is another run",
  `export const clean = duty((ctx) => { const { workdir, env, dry } = ctx.config.run;
    console.log(workdir ?? ctx.cwd.endsWith("sub"), env.A, dry); });
  const after = (options) => duty({ ...options, pre: [clean] });
  export const plain = after(), here = after({ workdir: "." }), sub = after({ workdir: "sub" }),
    titled = after({ title: "x", quiet: true });
  export const one = after({ env: { A: 1 } }), same = after({ env: { A: "1" } }), bash = after({ shell: "bash" });
  export const kept = after({ workdir: "sub", inherit: false });
  export const moved = duty(async (ctx) => { using _ = ctx.cd("sub"); await clean.run(); });`,
  {
    "plain here titled kept": lines("false undefined false"),
    "sub plain": lines("sub undefined false", "false undefined false"),
    "one plain same": lines("false 1 false", "false undefined false"),
    "plain bash": lines("false undefined false", "false undefined false"),
    "plain moved": lines("false undefined false", "true undefined false"),
    "plain --dry titled": lines("false undefined true", "false undefined false"),
    "plain titled --dry": lines("false undefined false"),
  },
  { "sub/file": "" },
);

Deno.test("runs of one duty that differ take turns, and so do those that write the same outputs", async () => {
  await using project = new Project(`
    const work = async (ctx) => { log("start"); await ctx.run(portable("write out"), { silent: true }); log("end"); };
    const step = duty(work), build = duty({ params: { to: "" }, outputs: ["out"], silent: true }, work);
    export const env = duty({ pre: [parallel(duty({ env: { A: 1 }, pre: [step] }),
      duty({ env: { A: 2 }, pre: [step] }))] });
    export const args = duty({ silent: true, pre: [parallel(build.with({ to: "a" }), build.with({ to: "b" }))] });`);
  await project.expect("-j4 env args");
  assertEquals(project.log, Array(4).fill(["start", "end"]).flat());
});

portableScenario(
  "runs with other arguments and no common outputs overlap",
  `const meet = duty({ params: { me: "", other: "" } }, (ctx, { me, other }) =>
    ctx.run(portable("write " + me, "wait " + other), { title: "met" }));
  export const go = duty({ pre: [parallel(meet.with({ me: "a", other: "b" }), meet.with({ me: "b", other: "a" }))] });`,
  { "-j2 go": lines("✓ met", "✓ met") },
);

portableScenario(
  "a run whose outputs another has overwritten does not stand in",
  `export const build = duty({ params: { mode: "prod" }, outputs: ["app"] }, (_, { mode }) =>
    Deno.writeTextFileSync("app", mode));
  export const test = duty({ pre: [build.with({ mode: "debug" })] });
  export const pack = duty({ pre: [build] }, () => console.log(Deno.readTextFileSync("app")));`,
  { "-s build test pack": "prod\n" },
);

portableScenario(
  "a duty in both pre and post runs both times",
  `const say = (text, options) => duty(options ?? {}, () => console.log(text));
  export const reset = say("reset"), a = say("a", { pre: [reset], post: [reset] }),
    b = say("b", { pre: [reset], post: [reset] });
  export const c = say("c", { post: [reset] }), nested = say("nested", { pre: [parallel(reset)], post: ["reset"] });`,
  {
    a: lines("reset", "a", "reset"),
    "a b": lines("reset", "a", "b", "reset"),
    "a c": lines("reset", "a", "c", "reset"),
    "reset reset nested": lines("reset", "reset", "nested", "reset"),
  },
);

portableScenario(
  "a shared post runs in each folder that is handed down to it",
  `const tidy = duty((ctx) => console.log(ctx.config.run.workdir));
  export const a = duty({ workdir: "a", post: [tidy] }), b = duty({ workdir: "b", post: [tidy] }),
    c = duty({ workdir: "b", post: [tidy] });`,
  { "a b c": lines("b", "a") },
);

portableScenario(
  "an exit code that is only set is a failure of the duty that set it",
  `export const deno = duty(() => { Deno.exitCode = 3; }), node = duty(() => { process.exitCode = 4; });
  export const next = duty(() => console.log("next")), undone = duty(() => { Deno.exitCode = 3; Deno.exitCode = 0; });
  export const caught = duty(() => deno.run().catch((error) => console.log(error.exitCode)));
  export const outer = duty(async () => { Deno.exitCode = 5; await next.run(); });
  export const late = duty((ctx) => ctx.defer(() => { Deno.exitCode = 256; }));`,
  {
    "deno next": refused("deno: the exit code was set to 3", 3),
    "node next": refused("node: the exit code was set to 4", 4),
    "--keep-going deno next": { code: 3, stdout: "next\n", stderr: /set to 3\nduty: failed: deno\n$/ },
    "undone caught": "3\n",
    outer: { ...refused("outer: the exit code was set to 5", 5), stdout: "next\n" },
    late: refused("late: the exit code was set to 256"),
  },
);

portableScenario(
  "Deno.exit(0) ends the run, says what it left out, and hides no failure",
  `export const quit = duty(() => Deno.exit(0)), wraps = duty(() => Deno.exit(256));
  export const test = duty({ pre: [quit] }, "exit 9"), bad = duty({}, "exit 9");`,
  {
    quit: "",
    test: { stderr: "duty: quit has exited with 0, and so left out test\n" },
    "--keep-going quit bad": { code: 9, stdout: "✗ exit 9 (9)\n", stderr: "duty: failed: bad\n" },
    wraps: { code: 1 },
  },
);

portableScenario(
  "a step does not inherit what is about its namer's own commands",
  `const bad = duty({}, "exit 3"), reads = duty((ctx) => console.log(ctx.config.run.stdin));
  export const opens = duty({ disown: true, pre: [bad] }, () => {});
  export const titled = duty({ title: "T", command: "c", stdin: "text", pre: [reads, false, bad] }, "exit 0");`,
  { opens: { code: 3, stdout: "✗ exit 3 (3)\n" }, titled: { code: 3, stdout: "undefined\n✗ exit 3 (3)\n" } },
);

portableScenario(
  "writing outputs that a duty beside it still needs gets a warning",
  `export const build = duty({ params: { to: "" }, outputs: ["out"] }, (_, { to }) =>
    Deno.writeTextFileSync("out", to));
  const pack = (to, ...steps) => duty({ name: "pack-" + to, pre: [build.with({ to })] }, portable(...steps));
  export const together = duty({ pre: [parallel(pack("a", "wait b"), pack("b", "write b"))] });
  export const inOrder = duty({ pre: [pack("c", "exit 0"), pack("d", "exit 0")] }, "exit 0");
  export const both = duty({ pre: [build.with({ to: "e" }), build.with({ to: "f" })] }, "exit 0");`,
  {
    "-sj2 together": { stderr: /^duty: warning: build writes its outputs while pack-a may be reading/ },
    "-s in-order both": "",
  },
);

unixTest("two groups that want the same outputs under two arguments share both runs", async () => {
  await using project = new Project(`const write = duty({ params: { n: 0 }, outputs: ["out"] }, (ctx, { n }) => {
      log(n);
      return ctx.run("echo " + n + " > out");
    });
    const both = () => duty({ pre: [parallel(write.with({ n: 1 }), write.with({ n: 2 }))] });
    export default duty({ pre: [parallel(both(), both())] });`);
  await project.expect("-s");
  assertEquals(project.log, ["1", "2"]);
});
