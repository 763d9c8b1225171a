import { assert, assertEquals } from "@std/assert";
import { readinessOf } from "../../src/command/ready.ts";
import { RunningServices } from "../../src/execute/running_services.ts";
import { ANY, gate, Project, unixTest } from "../support/project.ts";
import { isAlive, until } from "../support/running.ts";

Deno.test("a ready pattern sees text, wherever the output is cut", async () => {
  const cases = [
    [
      /Local: {3}http:\/\/a:5173\/$/m,
      "\x1b[1mLocal\x1b[22m:   \x1b[36mhttp://a:\x1b[1m5173\x1b[22m/\x1b[39m\r\n",
      true,
    ],
    [/^at home now/, "\x1bc\x1b[2K\x1b(Bat \x1b]8;;http://a\x1b\\home\x1b]8;;\x07 \x1b[38:5:1mnow", true],
    [/\d+m|ready/, "\x1b[32m\x1b]0;ready\x07starting", false],
    // deno-lint-ignore no-control-regex
    [/\x1b\[32mup/, "\x1b[32mup", true],
  ];
  for (const [pattern, text, expected] of cases) {
    for (const pieces of [[...text], ...[...text].map((_, i) => [text.slice(0, i), text.slice(i)])]) {
      const readiness = readinessOf(pattern);
      const source = { stream: "stdout", command: {} };
      for (const piece of pieces) readiness.observer.submit(piece, source);
      const reached = readiness.reached(new AbortController().signal);
      assertEquals(await Promise.race([reached, "no"]) !== "no", expected, JSON.stringify(pieces));
    }
  }
});

unixTest("the input of a service and of a job is open until duty dies, unless inStream is false", async () => {
  await using project = new Project(`const reads = (name) => "echo up; cat; echo " + name + " >> log";
    const service = duty({ service: /up/, capture: true }, reads("service"));
    export const go = duty({ pre: [service] }, async (ctx) => {
      await ctx.start(reads("job"), { ready: /up/ });
      await (await ctx.start(reads("closed"), { inStream: false })).join();
      console.log("all started");
      await new Promise((done) => setTimeout(done, 1e6));
    });`);
  const running = project.start("go");
  await running.prints("all started");
  assertEquals(project.log, ["closed"]);
  running.signal("SIGKILL");
  await until(() => project.log.length === 3);
});

const SERVERS = `const script = (name) =>
    "echo $$ > " + name + "; echo up; " + ${JSON.stringify(gate("stop-NAME"))}.replace("NAME", name) + "; exit 3";
  const server = (name, ...pre) => duty({ service: /up/, pre }, script(name));
  export const db = server("db"), api = server("api", db), docs = server("docs");
  export const job = duty((ctx) => ctx.start(script("db"), { ready: /up/ }));
  export const dev = duty({ pre: [parallel(api, docs)] });
  export const other = duty({}, "${gate("stopped")}; echo other >> log");
  const hangs = "trap 'touch stopped; exit 143' TERM; touch stop-db; while :; do sleep 0.02; done";
  export const e2e = duty({ pre: [api] }, hangs), jobE2e = duty({ pre: [job] }, hangs);
  export const late = duty({ pre: [other, db] }, "echo late >> log");`;

unixTest("under --keep-going a crash stops the services that need it, and the run fails with the last", async () => {
  await using project = new Project(SERVERS);
  const running = project.start("--keep-going dev");
  await running.prints("the services are up");
  project.write("stop-db");
  await until(() => !isAlive(project.read("api")));
  assert(isAlive(project.read("docs")));
  project.write("stop-docs");
  assertEquals((await running.done).code, 3);
  assert(running.stderr.includes("failed: db, docs"), running.stderr);
});

for (const duties of ["e2e late", "job-e2e other"]) {
  unixTest(`under --keep-going a crash cancels only the duties that need it: ${duties}`, async () => {
    await using project = new Project(SERVERS);
    await project.expect(`--keep-going --parallel -j4 ${duties}`, {
      code: 3,
      stdout: ANY,
      stderr: /failed: (db|job)\n/,
    });
    assertEquals(project.log, ["other"]);
  });
}

Deno.test("a restart of the only service does not end the run", async () => {
  const log = [];
  const services = new RunningServices({ fail: () => log.push("failed"), journals: () => [] });
  const journal = { task: { name: "api" } };
  const start = () => {
    const { promise, resolve } = Promise.withResolvers();
    const job = { join: () => promise, stop: () => (log.push("stop"), resolve(), promise) };
    log.push("start");
    return Promise.resolve(services.keep({ journal, job, startAgain: start }));
  };
  await start();
  const over = services.nextEnd(new AbortController().signal).then(() => log.push("over"));
  await services.restart(journal.task);
  await services.stop(journal.task);
  await over;
  assertEquals(log, ["start", "stop", "start", "stop", "over"]);
});
