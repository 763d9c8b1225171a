import { ANY, gate, lines, refused, scenario } from "../support/project.ts";

const says = (text, options = "{}") => `duty(${options}, (_, args) => console.log("${text}", ...Object.values(args)))`;

scenario(
  "every form of duty, and exports that are none",
  `
  export const a = duty(() => console.log("a"));
  export const b = duty("B.", () => console.log("b"));
  export const c = ${says("c", '{ name: "db:migrate" }')};
  export const d = duty({ pre: [a, b, "db:migrate"] });
  export const helper = () => {}, table = { a }, nothing = null;
  export default d;`,
  {
    "": lines("a", "b", "c"),
    "-l": lines("  a", "  b           B.", "  d           (default)", "  db:migrate"),
    c: refused(/unknown duty "c"/),
  },
);

scenario("an anonymous default export runs", `export default ${says("x")};`, { "": "x\n", default: "x\n" });

scenario(
  "two duties with one name are both named",
  `export const checkDocs = duty(() => {}), other = ${says("x", '{ aliases: ["check_docs"] }')};`,
  {
    other: refused('both checkDocs and other answer to "check-docs". Rename one of them'),
  },
);

scenario(
  "a duty runs once for the same arguments",
  `
  export const build = ${says("build", '{ params: { to: "web" } }')};
  export const a = ${says("a", '{ pre: [build, build.with({ to: "web" }), build.with({ to: "ios" })] }')};
  export const b = duty({ pre: [build] }, () => build.run({ to: "ios" }));`,
  {
    "a b build": lines("build web", "build ios", "a"),
    "a a": lines("build web", "build ios", "a", "a"),
    "build a build": lines("build web", "build ios", "a", "build web"),
    "--no-dedupe a b": lines("build web", "build web", "build ios", "a", "build web", "build ios"),
  },
);

scenario(
  "arguments that only look alike are not deduplicated",
  `
  class Secret { #value; constructor(value) { this.#value = value; } get() { return this.#value; } }
  const use = duty({ params: { s: param.custom((text) => new Secret(text)) } }, (_, { s }) => console.log(s.get()));
  const one = new Secret(1);
  export const go = duty({ pre: [use.with({ s: one }), use.with({ s: new Secret(2) }), use.with({ s: one })] });`,
  { go: "1\n2\n" },
);

scenario(
  "a shared post runs once, after the last, and only after success",
  `
  export const report = ${says("report")};
  export const a = ${says("a", "{ post: [report] }")};
  export const b = ${says("b", "{ post: [report] }")};
  export const c = ${says("c")};
  export const skipped = ${says("no", "{ post: [report], skipIf: true }")};
  export const bad = duty({ post: [report], silent: true }, (ctx) => ctx.run("exit 4"));`,
  {
    "a c b c": lines("a", "c", "b", "report", "c"),
    "a a": lines("a", "a", "report"),
    "a skipped": lines("a", "✓ skipped: skipped", "report"),
    skipped: lines("✓ skipped: skipped"),
    bad: { code: 4 },
    "--no-dedupe a b": lines("a", "report", "b", "report"),
  },
);

scenario(
  "a pre duty reports as its namer does, and keeps its own place and environment",
  `
  export const inner = duty({ workdir: "sub", env: { A: "a" }, title: "Inner" }, (ctx) => ctx.run("ls; echo $A$B"));
  export const outer = duty({ pre: [inner], fmt: "custom={{ title }}: {{ output }}", env: { B: "b" } });`,
  { outer: "Inner: file\nab\n", "outer -s": "" },
  { "sub/file": "" },
);

scenario(
  "run() gives a duty's value, and its failure can be caught",
  `
  const add = duty({ params: { a: param.number(), b: 1 } }, (_, { a, b }) => a + b);
  const bad = duty((ctx) => ctx.run("exit 5"));
  export const go = duty({ quiet: true }, async (ctx) => {
    console.log(await add.run({ a: 2 }), await bad.run().catch((error) => error.result.code));
    await ctx.run("true");
  });
  export const wrong = duty(() => add.run({ a: "2" }));`,
  {
    go: lines("✗ exit 5 (5)", "3 5", "✓ true"),
    "go -s": lines("3 5"),
    wrong: refused(/^duty: wrong: unnamed duty: a must be a number, got "2"\n {4}at dutyfile.ts:9:\d+\n$/),
  },
);

scenario(
  "skipIf may be async, and skips pre and post too",
  `
  export const x = ${says("x")};
  export const yes = ${says("yes", "{ skipIf: async () => true, pre: [x], post: [x] }")};
  export const no = ${says("no", '{ skipIf: async (ctx) => (await ctx.run("true", { silent: true })).failed }')};`,
  {
    "yes no": lines("✓ yes: skipped", "no"),
    "-f tap yes": lines("ok 1 - yes: skipped # SKIP", "1..1"),
  },
);

scenario(
  "a bad plan is reported before anything runs",
  `
  export const first = ${says("ran")};
  export const release = duty({ pre: ["test"] }), test = duty({ pre: [parallel(first, "release")] });
  export const typo = duty({ pre: [first, "frist"] });
  export const needy = duty({ params: { v: param.string() } }, () => {});
  export const unbound = duty({ pre: [needy] }), misbound = duty({ post: [needy.with({ vv: "1" })] });`,
  {
    "first release": refused("cycle: release -> test -> release"),
    "first typo": refused('typo: pre: unknown duty "frist". Did you mean "first"?'),
    "first unbound": refused(/^duty: unbound: pre: needy: missing required parameter "v". Pass it as .with/),
    "first misbound": refused(/^duty: misbound: post: needy: unknown parameter "vv". Did you mean "v"\?/),
    "first frist": refused('unknown duty "frist". Did you mean "first"?'),
  },
);

scenario(
  "a cycle through run() is an error and not a hang",
  `export const a = duty(() => b.run()), b = duty(() => a.run());`,
  {
    a: refused(/cycle: a -> b -> a/),
    "--no-dedupe a": refused(/cycle: a -> b -> a/),
    "--parallel -j2 a b": refused(/cycle: (a -> b -> a|b -> a -> b)/),
  },
);

scenario(
  "a forgotten await loses neither a command nor its failure",
  `
  export const next = ${says("next")};
  export const passes = duty((ctx) => { ctx.run("true"); });
  export const fails = duty((ctx) => { ctx.run("exit 3"); });
  export const chained = duty((ctx) => { ctx.run("exit 4").then(() => {}); });
  export const helper = duty((ctx) => { (async () => { await ctx.run("true"); await ctx.run("exit 5"); })(); });
  export const caught = duty((ctx) => { ctx.run("exit 6").catch(() => {}); });
  export const other = duty(() => { fails.run(); });
  export const exits = duty((ctx) => { ctx.run("exit 7"); Deno.exit(0); });
  export const rejects = duty(() => { Promise.reject(new Error("lost")); });`,
  {
    rejects: refused(/^duty: Error: lost/),
    exits: { code: 7, stdout: lines("✗ exit 7 (7)") },
    "passes next": lines("✓ true", "next"),
    "fails next": { code: 3, stdout: lines("✗ exit 3 (3)") },
    "chained next": { code: 4, stdout: lines("✗ exit 4 (4)") },
    "helper next": { code: 5, stdout: lines("✓ true", "✗ exit 5 (5)") },
    "caught next": lines("✗ exit 6 (6)", "next"),
    "other next": { code: 3, stdout: lines("✗ exit 3 (3)") },
  },
);

scenario(
  "a command that comes as the run ends is waited for or refused, and never abandoned",
  `
  export const whileJobsStop = duty({ silent: true }, async (ctx) => {
    await ctx.start("trap 'touch stopping; ${gate("ran")}; exit' TERM; echo up; ${gate("never")}", { ready: /up/ });
    (async () => {
      while (!await Deno.stat("stopping").catch(() => false));
      ctx.run("touch ran; sleep 0.2; exit 6");
    })();
  });
  const escapes = duty((ctx) => ({ ctx }));
  export const afterwards = duty(async () => {
    const { ctx } = (await new Executor({ escapes }).execute("escapes")).get(escapes);
    await ctx.run("echo started");
  });`,
  {
    "while-jobs-stop": { code: 6 },
    afterwards: refused(/escapes: a command comes too late, as the run has ended. Is an await missing\?/),
  },
);

scenario(
  "clean-ups run last-in first-out, whatever happens",
  `
  const twoCleanups = (ctx) => { ctx.defer(() => ctx.run("echo 1")); ctx.defer(() => console.log(2)); };
  export const ok = duty({ post: [() => console.log("post")] }, twoCleanups);
  export const fails = duty((ctx) => { twoCleanups(ctx); return ctx.run("exit 3"); });
  export const exits = duty((ctx) => { twoCleanups(ctx); Deno.exit(7); });
  export const stray = duty((ctx) => { twoCleanups(ctx);
    return new Promise(() => setTimeout(() => { throw new Error("late"); })); });
  export const broken = duty((ctx) => { twoCleanups(ctx); ctx.defer(() => { throw new Error("in clean-up"); }); });
  export const aborted = duty({ signal: AbortSignal.abort() }, (ctx) => { twoCleanups(ctx); return ctx.run("true"); });
  export const inPre = duty({ pre: [twoCleanups] }, () => console.log("body"));`,
  {
    ok: lines(2, "✓ echo 1", "post"),
    fails: { code: 3, stdout: lines("✗ exit 3 (3)", 2, "✓ echo 1") },
    aborted: { code: 1, stdout: lines("✗ true (1) aborted", 2, "✓ echo 1"), stderr: ANY },
    "exits ok": { code: 7, stdout: lines(2, "✓ echo 1") },
    stray: { ...refused(/Error: late/), stdout: lines(2, "✓ echo 1") },
    broken: { ...refused(/broken: Error: in clean-up/), stdout: lines(2, "✓ echo 1") },
    "in-pre": lines("body", 2, "✓ echo 1"),
  },
);

scenario(
  "a rejection that nobody handles fails the run, even as the last thing in it",
  `
  export const alone = duty(() => void Promise.reject(new Error("lost")));
  export const after = duty(async (ctx) => { await ctx.run("true"); Promise.reject(new Error("lost")); });
  export const unwitnessed = duty({ silent: true }, async (ctx) => {
    await ctx.run("id=$(pgrep -P $PPID -f 'again=[1]') && kill -KILL $id && while kill -0 $id; do :; done");
    await ctx.run("true");
    Promise.reject(new Error("lost"));
  });`,
  {
    alone: refused(/Error: lost/),
    after: { ...refused(/Error: lost/), stdout: "✓ true\n" },
    unwitnessed: refused(/Error: lost/),
  },
);

scenario(
  "a cd that was never closed ends with its duty",
  `
  export const a = duty((ctx) => { ctx.cd("sub"); });
  export const b = duty((ctx) => console.log(ctx.cwd === import.meta.dirname));
  export const lost = duty((ctx) => { ctx.cd("nowhere"); });`,
  { "a b": "true\n", lost: refused(/ctx.cd: folder not found: nowhere/) },
  { "sub/file": "" },
);

scenario(
  "confirm needs --yes without a terminal, before anything runs",
  `
  export const first = ${says("first")}, deploy = ${says("deployed", '{ confirm: "Deploy?" }')};`,
  [
    ["first deploy", { ...refused(/deploy asks for confirmation.*--yes/), stdin: "y\n" }],
    ["--yes deploy", "deployed\n"],
    ["--graph deploy", { stdout: ANY }],
  ],
);

for (
  const [declaration, message] of [
    ['duty({ descripton: "x" }, () => {})', 'unknown option "descripton". Did you mean "description"?'],
    ['duty({ timeout: "5" }, () => {})', 'timeout must be a number of seconds, got "5"'],
    ['duty("Nothing.")', "a duty needs a function, or else pre or post"],
    [
      "duty({ pre: [undefined] })",
      "pre must be a list of duties, names, parallel() groups or functions, got [ undefined ]",
    ],
    ["duty({ params: { a: [] } }, () => {})", "params.a must be a string, a number, a boolean or a param.*(), got []"],
    [
      "duty({ params: { a: param.rest(), b: param.rest() } }, () => {})",
      "params a and b both claim the rest of the words",
    ],
    ["duty({ params: { a: param.integer({ default: 0.5 }) } }, () => {})", "default must be an integer, got 0.5"],
    ['duty({ outputs: ["../x"] }, () => {})', 'outputs must be a list of globs inside the project, got [ "../x" ]'],
  ]
) {
  const stderr = new RegExp(`^duty: ${RegExp.escape(message)}\\n {4}at dutyfile.ts:2:\\d+\\n$`);
  scenario(`${declaration} is refused, with its line`, `export const a = ${declaration};`, { a: refused(stderr) });
}
