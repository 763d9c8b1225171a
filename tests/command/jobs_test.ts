import { assert } from "@std/assert";
import { ANY, assertOutcome, lines, Project, refused, scenario, unixTest } from "../support/project.ts";
import { isAlive } from "../support/running.ts";
import { assertFree, server } from "../support/server.ts";

unixTest("a service is waited for by output, port or URL, and stopping it frees the port", async () => {
  const { port, url, command, files } = server();
  await using project = new Project(
    `export const go = duty({ title: "Server" }, async (ctx) => {
    for (const ready of [/listening/, { port: ${port} }, { url: "${url}" }]) {
      await using job = await ctx.start("${command}", { ready });
      console.log(await (await fetch("${url}")).text(), job.pid > 0);
    }
  });`,
    files,
  );
  await project.expect("go", { stdout: lines("✓ Server", "ok true").repeat(3) });
  assertFree(port);
});

unixTest("a service outlives its duty, serves the clean-ups of a failure, and ends with the invocation", async () => {
  const { port, url, command, files } = server();
  await using project = new Project(
    `
    export const up = duty((ctx) => ctx.start("${command}", { ready: { port: ${port} }, title: "Server" }));
    export const use = duty({ pre: [up] }, (ctx) => {
      ctx.defer(async () => console.log(await (await fetch("${url}")).text()));
      return ctx.run("exit 3");
    });
    export const crash = duty({ pre: [up] }, (ctx) => { fetch("${url}/crash").catch(() => {});
      return ctx.run("exec sleep 600"); });
    export const serve = duty(async () => (await up.run()).join());`,
    files,
  );
  await project.expect("use", { code: 3, stdout: lines("✓ Server", "✗ exit 3 (3)", "ok") });
  assertFree(port);
  await project.expect("crash", { code: 9, stdout: /✗ Server \(9\)\n.*\n {2}listening\n {2}crashed\n(⊘.*\n)?$/ });

  const running = project.start("serve");
  await running.prints("✓ Server");
  running.signal("SIGTERM");
  assertOutcome(await running.done, { code: 143, stdout: ANY });
  assertFree(port);

  using _taken = Deno.listen({ hostname: "127.0.0.1", port });
  await project.expect("up", refused(new RegExp(`cannot start Server: port ${port} is already in use`)));
});

unixTest("a service that dies or never becomes ready fails with its output", async () => {
  await using project = new Project(
    `const start = (command, more) => duty((ctx) =>
      ctx.start(command, { ready: /up/, title: "S", command: "c", ...more }));
    export const dies = start("echo oops; exit 3", { nofail: true }), quits = start("echo bye"),
      wrong = start("true", { ready: 80 });
    export const hangs = start("echo $$ > pid; echo slow; exec sleep 600", { timeout: 1 });`,
  );
  await project.expect("dies", { code: 3, stdout: lines("✗ S (3) exited before it was ready", "  > c", "  oops") });
  await project.expect("quits", { code: 1, stdout: lines("✗ S (1) exited before it was ready", "  > c", "  bye") });
  await project.expect("hangs", {
    code: 124,
    stdout: lines("✗ S (124) timed out after 1s, before it was ready", "  > c", "  slow"),
  });
  assert(!isAlive(project.read("pid")));
  await project.expect("wrong", refused(/ready must be a RegExp, { port } or { url }/));
});

scenario(
  "a background job is joined, or else its failure still counts",
  `
  export const joined = duty(async (ctx) => {
    const job = await ctx.start("until [ -e go ]; do sleep 0.01; done; echo done", { title: "Job" });
    await ctx.run("true");
    Deno.writeTextFileSync("go", "");
    console.log((await job.join()).output.trim());
    await (await ctx.start("exit 2")).join().catch((error) => console.log(error.result.code));
  });
  export const forgotten = duty({ silent: true }, async (ctx) => {
    const { pid } = await ctx.start("exit 4");
    await ctx.run(sh\`while kill -0 \${pid}; do sleep 0.01; done\`);
  });
  export const draining = duty({ silent: true }, async (ctx) => {
    const { pid } = await ctx.start("while echo; do sleep 0.01; done & exit 5");
    await ctx.run(sh\`while kill -0 \${pid}; do sleep 0.01; done\`);
  });`,
  { joined: lines("✓ true", "✓ Job", "done", "✗ exit 2 (2)", "2"), forgotten: { code: 4 }, draining: { code: 5 } },
);

scenario(
  "a job that never finished reads as stopped, also if it exits 0 when told to",
  `export const go = duty(async (ctx) => {
    const job = await ctx.start("trap 'exit 0' TERM; touch up; sleep 600 & wait", { title: "Polite" });
    await ctx.run("until [ -e up ]; do sleep 0.01; done", { silent: true });
    await job.stop();
    console.log((await ctx.start(["sleep", "600"])).command);
  });`,
  [
    ["go", lines("⊘ Polite: stopped", "sleep 600", "⊘ sleep 600: stopped")],
    [["-f", "custom={{ success }} {{ failure }}", "go"], lines("false false", "sleep 600", "false false")],
  ],
);
