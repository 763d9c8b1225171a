import { assert, assertEquals } from "@std/assert";
import {
  ANY,
  assertOutcome,
  gate,
  lines,
  Project,
  refused,
  scenario,
  scriptProject,
  unixTest,
} from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";

const BOTH = `"echo out; echo err >&2; exit \${CODE:-0}"`;
const printing = (body) => `export const go = duty({ silent: true }, async (ctx) => { ${body} });`;

scenario(
  "one stream keeps the exact order, for strings, lists and other shells",
  printing(`
  const script = "i=0; while [ $i -lt 500 ]; do echo $i; echo $i. >&2; i=$((i+1)); done";
  const wanted = Array.from({ length: 500 }, (_, i) => i + "\\n" + i + ".\\n").join("");
  for (const result of [await ctx.run(script), await ctx.run(["sh", "-c", script]),
    await ctx.run(script, { shell: "bash" })]) {
    console.log(result.output === wanted, result.stdout === wanted, result.stderr === "");
  }`),
  { go: "true true true\n".repeat(3) },
);

scenario("a shell's syntax error is part of the output", `export const go = duty((ctx) => ctx.run("if then"));`, {
  go: { code: 2, stdout: /^✗ if then \(2\)\n {2}.*[Ss]yntax error/ },
});

scenario(
  "a result tells all",
  printing(`
  const r = await ctx.run("seq 12; echo e >&2; exit 3", { hide: "both", warn: true, env: { A: 1 } });
  console.log(r.code, r.exited, r.returnCode, r.ok, r.failed, r.shell, r.env.A, r.encoding, r.hide, r.pty,
    r.duration > 0);
  console.log(r.command, JSON.stringify([r.tail("stdout", 2), r.tail("stderr"), r.tail("stdout").split("\\n").length]));
  console.log(String(r) === r.output, Deno.inspect(r).includes("PATH"));`),
  {
    go: lines(
      '3 3 3 false true /bin/sh 1 utf-8 [ "stdout", "stderr" ] false true',
      'seq 12; echo e >&2; exit 3 ["11\\n12","e",10]',
      "true false",
    ),
  },
);

scenario(
  "hide shows the rest live, and a report only what was hidden",
  `
  export const go = duty((ctx) => ctx.run(${BOTH}, { title: "T", command: "c" }));
  export const own = duty({ hide: false }, (ctx) => ctx.run("printf unfinished", { title: "T" }));`,
  [
    ["--hide=false go", { stdout: "out\n✓ T\n", stderr: "err\n" }],
    ["--hide out go", { stdout: "✓ T\n", stderr: "err\n" }],
    ["go --hide both", "✓ T\n"],
    ["--hide stderr go", { env: { CODE: "2" }, code: 2, stdout: lines("out", "✗ T (2)", "  > c", "  err") }],
    ["own", "unfinished\n✓ T\n"],
    ["own -c both", "✓ T\n"],
  ],
);

unixTest("echo, dry and warn-only", async () => {
  await using project = new Project(`export const go = duty(async (ctx) => {
    const { code, output } = await ctx.run("touch made; exit 3", { allowOverrides: Deno.env.has("OVERRIDE") });
    await ctx.run(function remove() { log("called"); });
    await (await ctx.start("touch made")).join();
    console.log(code, JSON.stringify(output));
  });
  export const probe = duty((ctx) => ctx.run("true", { dry: false, allowOverrides: false }));`);
  await project.expect("--dry go", { stdout: lines("touch made; exit 3", "remove()", "touch made", '0 ""') });
  assert(!project.exists("made") && !project.exists("log"));
  await project.expect("--dry probe", { stdout: "✓ true\n" });
  const env = { OVERRIDE: "1" };
  await project.expect("-ew go", { env, stdout: /^touch made; exit 3\n✗ touch made; exit 3 \(3\)\n[^]*3 ""\n$/ });
  await project.expect("-e --hide both go", { env, code: 3, stdout: "✗ touch made; exit 3 (3)\n" });
});

scenario(
  "env adds up, removes and replaces",
  `export const go = duty({ silent: true, env: { A: "a", B: "b" } }, async (ctx) => {
  console.log((await ctx.run("echo $A$B$C\${HOME-gone}",
    { env: { B: undefined, C: 3, HOME: undefined } })).output.trim());
  const { output } = await ctx.run(["/usr/bin/env"], { replaceEnv: true, env: { "odd.name": "x y" } });
  console.log(output.trim().split("\\n").filter((line) => !/^(SHLVL|_)=/.test(line)).sort().join());
});`,
  { go: lines("a3gone", "A=a,B=b,odd.name=x y") },
);

scenario(
  "encodings, both ways",
  printing(`
  for (const encoding of ["latin-1", "utf-16-le"]) {
    const result = await ctx.run("cat", { stdin: "café", encoding });
    console.log(result.output, result.bytes().length);
  }
  await ctx.run("printf '\\\\351\\\\n'", { encoding: "latin1", hide: false });
  await ctx.run("true", { encoding: "klingon" });`),
  {
    go: { ...refused(/encoding must be a known encoding, got "klingon"/), stdout: lines("café 4", "café 8", "é") },
  },
);

scenario(
  "streams in and out",
  printing(`
  const parts = { out: "", err: "" };
  const into = (key) => new WritableStream({ write: (bytes) => void (parts[key] += new TextDecoder().decode(bytes)) });
  const outStream = into("out");
  await ctx.run("cat; echo e >&2", { inStream: ReadableStream.from(["a", "b"]), outStream, errStream: into("err") });
  await ctx.run("cat >/dev/null", { stdin: "c", echoStdin: true, outStream });
  await ctx.run("true", { inStream: new ReadableStream() });
  using file = await Deno.create("file");
  await ctx.run("cat; echo f", { inStream: false, outStream: file });
  console.log(parts, Deno.readTextFileSync("file").trim());
  await ctx.run("echo x; sleep 600", { outStream: { write() { throw new Error("disk full"); } } });`),
  [
    ["go", { stdin: "unread", stdout: '{ out: "abc", err: "e\\n" } f\n', ...refused(/go: Error: disk full/) }],
  ],
);

const NO_REASON = { code: 1, stdout: /^✗ .* its stream, watcher or runner has failed, and given no reason\n/ };
scenario(
  "a stream, watcher or runner that fails without a reason fails the run",
  `
  const SLOW = "echo x; sleep 600";
  const fail = () => Promise.reject();
  export const out = duty((ctx) => ctx.run(SLOW, { outStream: new WritableStream({ write: fail }) }));
  export const input = duty((ctx) => ctx.run(SLOW, { inStream: new ReadableStream({ pull: fail }) }));
  export const watcher = duty((ctx) => ctx.run(SLOW, { watchers: [{ submit() { throw undefined; } }] }));
  export const job = duty(async (ctx) => (await ctx.start(SLOW, { outStream: { write: fail } })).join());
  export const runner = duty((ctx) => ctx.run("true", { runner: { start: fail } }));`,
  {
    out: NO_REASON,
    input: NO_REASON,
    watcher: NO_REASON,
    job: NO_REASON,
    runner: { code: 1, stdout: ANY, stderr: /runner: / },
  },
);

scenario(
  "what is missing is named",
  `
  export const program = duty((ctx) => ctx.run(["no-such-program"]));
  export const workdir = duty((ctx) => ctx.run(["true"], { workdir: "nowhere" }));
  export const shell = duty((ctx) => ctx.run("true", { shell: "no-such-shell" }));
  export const plain = duty((ctx) => ctx.run(["./dutyfile.ts"]));
  export const own = duty((ctx) => ctx.run(["sh", "-c", "exit 127"], { title: "T" }));
  export const option = duty((ctx) => ctx.run("true", { titel: "x" }));
  export const hole = duty((ctx) => ctx.run(["rm", undefined]));`,
  {
    program: { ...refused("program: program not found: no-such-program", 127), stdout: "✗ no-such-program (127)\n" },
    "program -cnone -s": refused("program: program not found: no-such-program", 127),
    "program -z": "✗ no-such-program (127) program not found: no-such-program\n",
    "workdir -z": refused(/^duty: workdir: workdir not found: nowhere\n/),
    "shell -s": refused(/program not found: no-such-shell/, 127),
    plain: { code: 126, stdout: /ermission denied/ },
    own: { code: 127, stdout: "✗ T (127)\n" },
    option: refused(/^duty: option: unknown option "titel". Did you mean "title"\?\n {4}at dutyfile.ts:8:\d+\n$/),
    hole: refused(/arguments must be text, got undefined/),
  },
);

scenario(
  "the errors, which nofail does not cover past exit codes",
  printing(`
  const kinds = (error) => console.log([Failure, UnexpectedExit, CommandTimedOut, WatcherError].map((kind) =>
    +(error instanceof kind)).join(""), error.result.code);
  await ctx.run("exit 3").catch(kinds);
  await ctx.run("kill -KILL $$").catch(kinds);
  await ctx.run("sleep 600", { timeout: 0.05, nofail: true }).catch(kinds);
  const watchers = [{ submit() { throw new WatcherError("no"); } }];
  await ctx.run("echo x; exec sleep 600", { watchers, nofail: true }).catch(kinds);
  await ctx.run("kill -TERM $$");`),
  { go: { code: 143, stdout: lines("1100 3", "1100 137", "1010 124", "1001 143") } },
);

scenario(
  "a function's exit code and output",
  `
  const go = (fn) => duty((ctx) => ctx.run(fn, { title: "T", command: "c" }));
  export const values = duty({ silent: true, nofail: true }, async (ctx) => {
    const fns = [() => 3, () => false, async () => {}, () => "text", () => true, () => 256, () => Deno.exit(4),
      () => process.exit(0),
      () => new Promise(() => setTimeout(() => Deno.exit(5))), (a, b) => a + b.n];
    const codes = [];
    for (const fn of fns) codes.push((await ctx.run(fn, { args: [1], kwargs: { n: 5 } })).code);
    console.log(codes.join(" "));
  });
  export const prints = go(async () => {
    console.log("%s", "a", { b: 1 }); console.error("c"); await null; process.stderr.write("d\\n");
    Deno.stdout.writeSync(new TextEncoder().encode("e\\n")); return 1;
  });
  export const throws = go(() => { throw new Error("inner"); });
  export const placed = duty((ctx) => ctx.run(() => console.log([...Deno.readDirSync(".")][0].name, Deno.env.get("A")),
    { workdir: "sub", env: { A: "a" }, capture: "none", silent: true })
    .then(() => console.log(ctx.cwd === import.meta.dirname, Deno.env.get("A"))));`,
  {
    values: "3 1 0 0 0 1 4 0 5 6\n",
    prints: { code: 1, stdout: lines("✗ T (1)", "  > c", "  a { b: 1 }", "  c", "  d", "  e") },
    "prints -c stderr": { code: 1, stdout: lines("✗ T (1)", "  > c", "  c", "  d") },
    "prints -c none": { code: 1, stdout: lines("a { b: 1 }", "e", "✗ T (1)"), stderr: "c\nd\n" },
    throws: { code: 1, stdout: /^✗ T \(1\)\n {2}> c\n {2}Error: inner\n {6}at dutyfile.ts:16:\d+\n$/ },
    placed: lines("file a", "true undefined"),
  },
  { "sub/file": "" },
);

scenario(
  "retries",
  `
  const flaky = "echo >> tries; test $(wc -l < tries) -ge 3";
  export const enough = duty((ctx) => ctx.run(flaky, { retries: 5, retryDelay: 0.01, title: "T" }));
  export const never = duty((ctx) => ctx.run("echo last; exit 2", { retries: 1 }));`,
  {
    enough: "✓ T after 3 attempts\n",
    never: { code: 2, stdout: lines("✗ echo last; exit 2 (2) after 2 attempts", "  last") },
  },
);

scenario(
  "a signal option ends the command",
  `export const go = duty(async (ctx) => {
  const controller = new AbortController();
  const watchers = [{ submit: () => controller.abort("enough") }];
  const options = { signal: controller.signal, watchers, retries: 3, title: "T", command: "c" };
  await ctx.run("echo started; exec sleep 600", options).catch((error) => console.log(error.reason));
  await ctx.run("touch never", options).catch(() => ctx.run("test ! -e never"));
});`,
  { go: lines("✗ T (143) aborted", "  > c", "  started", "enough", "✗ T (1) aborted", "✓ test ! -e never") },
);

scenario(
  "pty falls back to forced colour, with one notice",
  printing(`
  for (const _ of [1, 2]) {
    const result = await ctx.run("echo $FORCE_COLOR$CLICOLOR_FORCE >&2; test -t 1 || echo pipe",
      { pty: true, hide: true });
    console.log(JSON.stringify([result.stdout, result.stderr, result.pty]));
  }`),
  { go: { stdout: '["11\\npipe\\n","",false]\n'.repeat(2), stderr: /^duty: no pty is used.*\n$/ } },
);

unixTest("pty without the fallback is a real terminal, or a clear error", async () => {
  await using project = new Project(printing(`
    const options = { pty: true, fallback: false, nofail: true, inStream: false };
    const result = await ctx.run(["sh", "-c", 'test -t 1 && printf %s "$0"; exit 3', "it's $(x)"], options);
    console.log(result.output, result.code, result.pty);
    await ctx.run("true", { ...options, env: { PATH: "/nowhere" } });`));
  await project.expect("go", { stdout: "it's $(x) 3 true\n", ...refused(/needs the "script" program/) });
}, ["script"]);

unixTest("a disowned command outlives duty", async () => {
  await using project = new Project(
    printing(`await ctx.run("echo $$ > pid; ${gate("go")}; exit 3", { disown: true });`),
  );
  await project.expect("go");
  const pid = await until(() => project.exists("pid") && project.read("pid"));
  assert(isAlive(pid));
  project.write("go");
  await until(() => !isAlive(pid));
});

scenario(
  "a runner of one's own gets every command",
  `
  const runner = { start: (spec) => (spec.onOutput("stdout", new TextEncoder().encode("on " + spec.command)),
    { exited: Promise.resolve(9), stop: async () => {} }) };
  const wrapping = { start: (spec) => new LocalRunner().start({ ...spec, command: "echo wrapped " + spec.command }) };
  export const go = duty({ runner }, (ctx) => ctx.run("remote"));
  export const local = duty((ctx) => ctx.run("x", { runner: wrapping, capture: "none" }));`,
  {
    go: { code: 9, stdout: lines("✗ remote (9)", "  on remote") },
    local: lines("wrapped x", "✓ x"),
  },
);

unixTest("input: inherited, left alone, large, or ignored", async () => {
  await using project = new Project(`
    export const cat = duty((ctx) => ctx.run("cat", { hide: false, silent: true }));
    export const idle = duty((ctx) => ctx.run("true", { silent: true }));
    ${
    printing(`const stdin = "é漢😀.".repeat(1e6);
      console.log((await ctx.run("cat", { stdin })).output === stdin, (await ctx.run("true", { stdin })).code);`)
  }`);
  assertOutcome(await project.shell("echo hi | duty cat"), { stdout: "hi\n" });
  assertOutcome(await project.shell("echo left | { duty idle; cat; }"), { stdout: "left\n" });
  await project.expect("go", { stdout: "true 0\n" });
});

scenario(
  "a split character survives, and an invalid byte loses nothing else",
  printing(`
  let sent = false;
  // The rest of the character is written only once duty has read its start.
  const watchers = [{ submit: () => sent ? [] : (sent = true, ["\\n"]) }];
  console.log((await ctx.run("printf 'a\\\\342\\\\202'; read _; printf '\\\\254b\\\\377c\\\\342'",
    { watchers })).output);`),
  {
    go: "a€b\ufffdc\ufffd\n",
  },
);

scenario(
  "past maxOutput only the tail is kept, and that is said",
  `export const go = duty(async (ctx) => {
  const result = await ctx.run("seq 100000; exit 1", { maxOutput: 13, nofail: true });
  console.log(result.tail("stdout", 1));
  result.output;
});`,
  {
    go: {
      stdout:
        /^✗ .* \(1\)\n {2}\[output truncated: the first 588882 bytes.*\]\n {2}99999\n {2}100000\n\[output truncated.*\]\n100000\n$/,
      ...refused(/passed maxOutput \(13 bytes\)/),
    },
  },
);

unixTest("run() works in a plain script, whose uncaught failure prints no stack", async () => {
  await using project = scriptProject(`console.log((await run("echo hi")).output.trim());
    console.log(await duty({ params: { n: 1 } }, (_, { n }) => n + 1).run({ n: 2 }));
    await run("exit 3").catch(() => console.log("caught"));
    await run("exit 4");`);
  await project.expect("", {
    code: 4,
    stdout: lines("✓ echo hi", "hi", 3, "✗ exit 3 (3)", "caught", "✗ exit 4 (4)"),
  });
});

unixTest("run() inside a duty obeys the command line", async () => {
  await using project = new Project(`export const go = duty(() => run("touch made"));`);
  await project.expect("--dry go", { stdout: ANY });
  assertEquals(project.exists("made"), false);
});

scenario(
  "a command of several lines has a title of one",
  `export const go = duty(async (ctx) => {
    await ctx.run("\\n  true\\n");
    await ctx.run("# Build it.\\nset -eu\\necho a \\\\\\n  b &&\\n  true\\necho c");
    await ctx.run("false\\necho went on; exit 3");
  });`,
  {
    go: {
      code: 3,
      stdout: lines(
        "✓ true",
        "✓ echo a b && true …",
        "✗ false … (3)",
        "  > false",
        "  echo went on; exit 3",
        "  went on",
      ),
    },
  },
);

scenario(
  "a failure reads as its message and the output's tail, and a disowned result has a pid",
  printing(`
  await ctx.run("seq 30; exit 2").catch((error) => console.log(String(error)));
  const { pid } = await ctx.run("echo $$ > p; mv p pid", { disown: true });
  console.log(pid === Number((await ctx.run("${gate("pid")}; cat pid")).output));`),
  { go: lines("UnexpectedExit: seq 30; exit 2: exit code 2", 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, true) },
);
