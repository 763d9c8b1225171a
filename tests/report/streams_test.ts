import { assert, assertEquals, assertMatch } from "@std/assert";
import { Channel } from "../../src/report/terminal/channel.ts";
import { ANY, assertOutcome, gate, Project, unixTest } from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";

const isLinux = Deno.build.os === "linux";

/** Runs `argv` with a non-blocking stdout, a pipe or a socket, which it reads slowly and copies to its own. */
const SLOW_READER = `use Fcntl; use Socket; my $kind = shift;
if ($kind eq "pipe") { pipe(R, W) } else { socketpair(R, W, AF_UNIX, SOCK_STREAM, 0) }
if (!fork) { fcntl(W, F_SETFL, O_NONBLOCK); open(STDOUT, ">&W"); exec @ARGV }
close W; while (sysread(R, $_, 30000)) { print; select(undef, undef, undef, 0.01) }`;

unixTest("a non-blocking stdout gets each byte once", async () => {
  await using project = new Project(`export const go = duty(async (ctx) => {
    await ctx.run("seq 60000; exit 1", { nofail: true, title: "T", command: "c" });
    await ctx.run("seq 60000; head -c 200000 /dev/zero | tr '\\\\0' x", { hide: false, silent: true });
    for (let i = 0; i < 400; i++) await ctx.run(() =>
      process.stdout.write("y".repeat(700)), { capture: "none", silent: true });
    for (let i = 0; i < 30000; i++) console.log(i + 1);
  });`);
  const numbers = (count, indent = "") => Array.from({ length: count }, (_, i) => `${indent}${i + 1}\n`).join("");
  const wanted = `✗ T (1)\n  > c\n${numbers(60000, "  ")}${numbers(60000)}${"x".repeat(200000)}${"y".repeat(280000)}${
    numbers(30000)
  }`;
  for (const kind of ["pipe", "socket"]) {
    const { stdout, stderr } = await project.spawn(["perl", "-e", SLOW_READER, kind, ...project.command, "go"]).done;
    assert(stdout === wanted, `${kind}: ${stdout.length} characters, not ${wanted.length}. ${stderr}`);
  }
}, ["perl"]);

const STALLED = `{ duty "$@" & echo $! > duty; wait $!; echo $? > c; mv c code; } | { ${
  gate("read")
}; cat > /dev/null; }`;
const FLOOD = "echo $$ > p; mv p pid; exec yes";

/** Runs `go` into a reader that reads nothing, and ends it once the file `sign` is there. */
async function terminateWhileStalled(project, sign) {
  project.install();
  project.spawn(["sh", "-c", STALLED, "sh", "go"]);
  await until(() => project.exists(sign));
  Deno.kill(Number(project.read("duty")), "SIGTERM");
  await until(() => project.exists("code"));
}

unixTest("a stalled reader holds up neither a timeout nor the clean-up after it", async () => {
  await using project = new Project(`
    const timed = (ctx, command, options) => {
      ctx.defer(() => log("cleaned"));
      return ctx.run(command, { timeout: 1, ...options });
    };
    export const live = duty((ctx) => timed(ctx, "${FLOOD}", { hide: false }));
    export const direct = duty((ctx) => timed(ctx, "${FLOOD}", { capture: "none" }));
    export const beside = duty(async (ctx) => {
      const sleeping = timed(ctx, "echo $$ > p; mv p pid; exec sleep 600");
      await ctx.run("${gate("pid")}");
      for (let i = 0; i < 20000; i++) console.log("a line of a duty's own");
      await sleeping;
    });`);
  project.install();
  for (const [index, name] of ["live", "direct", "beside"].entries()) {
    const running = project.spawn(["sh", "-c", STALLED, "sh", name]);
    await until(() => project.log.length > index);
    assert(!isAlive(project.read("pid")) && !project.exists("code"), name);
    project.write("read");
    await running.done;
    assertEquals(project.read("code"), "124\n");
    for (const file of ["read", "pid", "code"]) project.remove(file);
  }
});

unixTest("after a signal, a stalled reader holds up neither the clean-ups nor the exit", async () => {
  await using project = new Project(`export const go = duty((ctx) => {
    for (const name of ["second", "first"]) ctx.defer(() => ctx.run("echo " + name + " >> log"));
    return ctx.run("seq 200000; touch ready; exit 1");
  });`);
  await terminateWhileStalled(project, "ready");
  assertEquals([project.read("code"), project.log], ["143\n", ["first", "second"]]);
});

Deno.test("a full disk is an error, and a reader that has gone is none", { ignore: !isLinux }, async () => {
  await using project = new Project(`
    export const quiet = duty((ctx) => ctx.run("true")), logs = duty(() => console.log("a"));
    export const fails = duty((ctx) => ctx.run("exit 7")), live = duty((ctx) => ctx.run("yes", { hide: false }));`);
  const stderr = "duty: cannot write the output: No space left on device\n";
  for (const [args, code] of [["--list", 1], ["quiet", 1], ["logs", 1], ["live", 1], ["fails", 7]]) {
    assertOutcome(await project.shell(`duty ${args} > /dev/full`), { code, stderr });
  }
  assertOutcome(await project.shell("{ duty live; echo $? > code; } | head -1; cat code"), { stdout: "y\n141\n" });
});

unixTest("without a temporary folder, output stays in memory", async () => {
  await using project = new Project(`export const go = duty({ silent: true }, async (ctx) => {
    console.log((await ctx.run("head -c 80000000 /dev/zero")).bytes().length);
  });`);
  await project.expect("go", { env: { TMPDIR: project.path("missing") }, stdout: "80000000\n" });
});

unixTest("in a pipe, a long wait for a job slot is said once", async () => {
  await using project = new Project(`const server = () => duty({ silent: true }, (ctx) => ctx.run("${gate("go")}"));
    export const a = server(), b = server(), c = server();`);
  const running = project.start("--parallel -j1 a b c");
  await running.prints("waiting");
  project.write("go");
  assertOutcome(await running.done, {
    stderr: "duty: waiting for a job slot (-j 1): b, c. Raise -j to run more at once\n",
  });
});

unixTest("in a pipe, a label comes again after each carriage return", async () => {
  await using project = new Project(`export const a = duty((ctx) => ctx.run("printf '1\\\\r2\\\\r\\\\n'; touch go"));
    export const b = duty((ctx) => ctx.run("${gate("go")}"));`);
  assertMatch((await project.expect("-s -cnone --parallel -j2 b a", { stdout: ANY })).stdout, /^\[a\] 1\r\[a\] 2\r\n$/);
});

Deno.test("a Windows console gets only UTF-8, however the bytes are cut", () => {
  let shown = "";
  const writeSync = (bytes) => {
    shown += new TextDecoder("utf-8", { fatal: true }).decode(bytes);
    return bytes.length;
  };
  const console = new Channel({ isTerminal: () => true, writeSync, write: writeSync }, "windows");
  for (const bytes of [[0x61, 0x82], [0xe2, 0x82], [0xac, 0x0a]]) console.write(Uint8Array.from(bytes));
  console.write("✓\n");
  assertEquals(shown, "a\ufffd€\n✓\n");
});

unixTest("a clean-up finishes though its output has nowhere to go", async () => {
  await using project = new Project(`export const go = duty((ctx) => {
    ctx.defer(() => ctx.run("seq 200000; echo more >&2; sleep 0.1; echo end; echo cleaned >> log"));
    return ctx.run("yes");
  });`);
  const sinks = ["2>&1 | head -1", ...isLinux ? ["> /dev/full"] : []];
  const runs = sinks.flatMap((sink) => [`duty -c none go ${sink}`, `duty --hide=false go ${sink}`]);
  for (const run of runs) await project.shell(run);
  assertEquals(project.log, runs.map(() => "cleaned"));
});

unixTest("after a signal, a clean-up that prints much is not held by a stalled reader", async () => {
  await using project = new Project(`export const go = duty({ capture: "none" }, (ctx) => {
    ctx.defer(() => ctx.run("seq 500000; echo cleaned >> log"));
    return ctx.run("${FLOOD}");
  });`);
  await terminateWhileStalled(project, "pid");
  assertEquals([project.read("code"), project.log], ["143\n", ["cleaned"]]);
});

unixTest("an outStream that takes nothing holds up neither a timeout nor a signal", async () => {
  await using project = new Project(`const stuck = (command, timeout) => duty({ silent: true }, (ctx) => {
      ctx.defer(() => log("cleaned"));
      return ctx.run(command, { timeout, outStream: new WritableStream({ write: () =>
        new Promise(() => log("stuck")) }) });
    });
    export const short = stuck("echo hi", 1), flood = stuck("yes", 1), endless = stuck("echo hi", 0);`);
  const running = project.start("endless");
  await until(() => project.log.includes("stuck"));
  running.signal("SIGTERM");
  assertOutcome(await running.done, { code: 143 });
  await Promise.all(["short", "flood"].map((name) => project.expect(name, { code: 124 })));
  assertEquals(project.log.filter((line) => line === "cleaned").length, 3);
});
