import { assert, assertEquals, assertMatch } from "@std/assert";
import { portableScenario } from "../support/portable.ts";
import { ANY, gate, lines, Project, refused, scenario } from "../support/project.ts";
import { isAlive } from "../support/running.ts";

/** Two commands that can only end if they run at the same time. */
const MEET = `const meet = (me, other, options) => duty(options ?? {}, (ctx) =>
    ctx.run(portable("write " + me, "wait " + other), { title: "met" }));`;

portableScenario(
  "duties run together, after one run of what they share",
  `${MEET}
  export const shared = duty((ctx) => ctx.run("echo shared"));
  export const a = meet("a", "b", { pre: [shared] }), b = meet("b", "a", { pre: [shared] });
  export const c = meet("c", "d"), d = meet("d", "c");
  export const all = duty({ pre: [parallel(a, "b")] }, () => console.log("all"));`,
  {
    "-j2 all": lines("✓ echo shared", "✓ met", "✓ met", "all"),
    "-j2 --parallel c d": lines("✓ met", "✓ met"),
  },
);

portableScenario(
  "--jobs is a limit, and nesting under -j1 does not deadlock",
  `let [now, most] = [0, 0];
  const work = async (ctx) => { most = Math.max(most, ++now); await ctx.run("exit 0", { silent: true }); now--; };
  const leaf = () => duty(work);
  const caller = duty(async (ctx) => { await Promise.all([leaf().run(), leaf().run()]); await work(ctx); });
  const inner = duty({ pre: [parallel(leaf(), parallel(leaf(), caller))] }, work);
  export const go = duty({ pre: [parallel(inner, leaf(), leaf(), work, work, () => leaf().run())] }, () =>
    console.log(most));`,
  { "-j1 go": "1\n", "-j3 go": "3\n" },
);

Deno.test("the first failure cancels the rest, and is the one reported", async () => {
  await using project = new Project(`
    export const slow = duty((ctx) => { ctx.defer(() => ctx.run("exit 0"));
      return ctx.run(portable("echo noise", "pid pid", "write up", "hang"), { title: "Slow" }); });
    export const timer = duty(() => new Promise((done) => setTimeout(done, 600_000)));
    export const bad = duty((ctx) => ctx.run(portable("wait up", "echo why", "exit 3"),
      { title: "Bad", command: "c" }));
    export const waiting = duty(() => log("ran"));
    export const go = duty({ pre: [parallel(slow, timer, bad, duty({ pre: [slow, waiting] }))] }, () => log("ran"));`);
  await project.expect("-j3 go", {
    code: 3,
    stdout: lines("✗ Bad (3)", "  > c", "  why", "⊘ Slow: cancelled", "✓ exit 0"),
  });
  assert(!isAlive(project.read("pid")) && !project.exists("log"));
});

portableScenario(
  "a duty that is queued never starts after a failure",
  `
  export const bad = duty((ctx) => ctx.run("exit 3")), next = duty(() => console.log("ran"));`,
  { "-j1 --parallel bad next": { code: 3, stdout: "✗ exit 3 (3)\n" } },
);

scenario(
  "a second failure keeps its output",
  `
  export const a = duty((ctx) => ctx.run("${gate("armed")}; exit 3", { title: "A" }));
  export const b = duty((ctx) => ctx.run("trap 'echo mine; exit 4' TERM; touch armed; while :; do :; done",
    { title: "B", command: "c" }));`,
  { "-j2 --parallel a b": { code: 3, stdout: lines("✗ A (3)", "⊘ B: cancelled", "  > c", "  mine") } },
);

portableScenario(
  "--keep-going finishes what can finish",
  `
  export const bad = duty((ctx) => ctx.run("exit 3")), worse = duty(() => { throw "thrown"; }),
    good = duty(() => console.log("good"));
  export const after = duty({ pre: [bad] }, () => console.log("no"));
  export const go = duty({ pre: [parallel(bad, after, good)] }, () => console.log("no"));`,
  {
    "-j1 --keep-going go": { code: 3, stdout: lines("✗ exit 3 (3)", "good"), stderr: "duty: failed: bad\n" },
    "--keep-going bad worse after good": {
      code: 3,
      stdout: lines("✗ exit 3 (3)", "good"),
      stderr: lines("duty: worse: thrown", "duty: failed: bad, worse"),
    },
  },
);

Deno.test("live lines are whole, and carry their duty's name", async () => {
  await using project = new Project(`const noisy = (c) => duty({ capture: "none", silent: true }, (ctx) =>
    ctx.run([Deno.execPath(), "eval", \`const say = (text) => Deno.stdout.writeSync(new TextEncoder().encode(text));
      for (let i = 0; i < 300; i++) for (const piece of ["\${c}", "\${c}", "\${c}\\\\n"]) say(piece); say("end");\`]));
    export const a = noisy("a"), b = noisy("b");`);
  const { stdout } = await project.expect("-j2 --parallel a b", { stdout: ANY });
  const counts = Object.entries(Object.groupBy(stdout.trimEnd().split("\n"), String)).map((
    [line, all],
  ) => [line, all.length]);
  assertEquals(Object.fromEntries(counts), { "[a] aaa": 300, "[b] bbb": 300, "[a] end": 1, "[b] end": 1 });
});

Deno.test("functions that run side by side each keep their own output", async () => {
  await using project = new Project(`const turns = { a: Promise.withResolvers(), b: Promise.withResolvers() };
    const talk = (me, other) => duty({ nofail: true }, (ctx) => ctx.run(async () => {
      console.log(me, 1); turns[me].resolve(); await turns[other].promise; process.stdout.write(me + " 2\\n"); return 1;
    }, { command: me }));
    export const a = talk("a", "b"), b = talk("b", "a");`);
  const { stdout } = await project.expect("-j2 --parallel a b", { stdout: ANY });
  assertEquals(stdout.split(/(?=✗)/).sort(), ["a", "b"].map((me) => lines(`✗ ${me} (1)`, `  ${me} 1`, `  ${me} 2`)));
});

portableScenario(
  "ctx.cd refuses beside other duties",
  `export const a = duty((ctx) => { using _ = ctx.cd("."); }), b = duty(() => {});
  export const steps = duty({ pre: [parallel((ctx) => ctx.cd("."), b)] }),
    later = duty({ pre: [parallel(b, b)] }, (ctx) => ctx.cd("."));`,
  {
    "--parallel a b": refused(/^duty: a: ctx.cd .* Use the workdir option/),
    steps: refused(/Use the workdir option/),
    "later a": "",
  },
);

const PLAN = `const idle = (options) => duty(options ?? {}, () => log("ran"));
  export const clean = idle(), build = idle({ params: { to: "web" }, pre: [clean] }), notify = idle();
  export const release = idle({ pre: [clean, parallel(build, build.with({ to: '"ios"' }))],
    post: [notify, function tidy() {}] });`;

Deno.test("--graph prints the plan and runs nothing", async () => {
  await using project = new Project(PLAN);
  await project.expect("--graph release", {
    stdout: lines(
      "release",
      "├─ clean",
      "├─ parallel",
      "│  ├─ build",
      "│  │  └─ clean (see above)",
      '│  └─ build to="\\"ios\\""',
      "│     └─ clean (see above)",
      "├─ post: notify",
      "└─ post: tidy()",
    ),
  });
  const { stdout } = await project.expect("--graph=mermaid release", {
    stdout: /^flowchart TD\n {2}n0\["release"\]\n {2}n1\["clean"\]\n/,
  });
  assertMatch(stdout, /n3\["build to=#34;\\#34;ios\\#34;#34;"\][^]* n1 --> n0\n[^]* n0 -\.-> n4\n[^]* n1 --> n3\n/);
  assertEquals(project.log, []);
});

portableScenario(
  "--timings ends with each duty's time and the critical path",
  `
  export const setup = duty(() => {}), quick = duty(() => Deno.writeTextFileSync("quick", ""));
  export const slow = duty((ctx) => ctx.run(portable("wait quick"), { silent: true }));
  export const go = duty({ pre: [setup, parallel(slow, quick)] }, () => {});`,
  {
    "-j2 --timings go": {
      stdout:
        /^Timings:\n( {2}(setup|slow|quick|go) +\d+\.\d\ds\n){4}Critical path: setup -> slow -> go \([\d.]+s\)\n$/,
    },
  },
);
