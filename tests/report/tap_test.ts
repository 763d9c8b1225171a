import { assertEquals, assertMatch } from "@std/assert";
import { ANY, lines, Project, scenario, unixTest } from "../support/project.ts";

const DUTIES = `
  export const empty = duty(() => {});
  export const early = duty(() => { throw new Error("no"); });
  export const late = duty(async (ctx) => { await ctx.run("true"); throw new Error("no"); });
  export const exits = duty(async (ctx) => { await ctx.run("true"); Deno.exit(3); });
  export const fails = duty((ctx) => { ctx.defer(() => ctx.run("true")); return ctx.run("exit 2"); });
  export const caught = duty(async (ctx) => { await ctx.run("exit 2").catch(() => {}); await ctx.run("true"); });
  export const job = duty((ctx) => ctx.start("exec sleep 600"));
  export const signalled = duty((ctx) => { Deno.kill(Deno.pid, "SIGTERM");
    return new Promise((resolve) => setTimeout(resolve, 60_000)); });
  export const bails = duty({ nofail: true }, "printf 'a\\n  Bail out!'; exit 1");
  export const writes = duty(async (ctx) => {
    process.stdout.write("working... ");
    await ctx.run("true");
    for (const part of ["not ", "ok 9\\n1..", "4\\n"]) await Deno.stdout.write(new TextEncoder().encode(part));
  });
  export const noisy = duty(async (ctx) => {
    console.log("not ok 1\\n1..9");
    await ctx.run("echo 'not ok 5'; echo 'Bail out!'; printf 'ok'", { capture: "none", title: "T" });
  });
  export const content = duty(() => { throw new DutyError("nothing to do", 0); });
  import { DutyError } from "@x/duty";`;

unixTest("prove agrees with the exit code in every run", async () => {
  await using project = new Project(DUTIES);
  const passing = ["empty", "caught", "job", "noisy", "bails", "writes", "content", "-z fails", "--dry fails"];
  const failing = [
    "early",
    "late",
    "exits",
    "fails",
    "-s fails",
    "signalled",
    "caught late",
    "--keep-going fails late",
  ];
  for (const args of [...passing, ...failing]) {
    const { stdout } = await project.shell(`duty -f tap ${args} > out; echo $?; prove -e cat out; echo $?`);
    const [first, ...rest] = stdout.trimEnd().split("\n");
    const isPassing = passing.includes(args);
    assertEquals([first === "0", rest.at(-1) === "0"], [isPassing, isPassing], `${args}\n${stdout}`);
    assertMatch(stdout, /^(?![^]*Parse errors)/);
  }
}, ["prove"]);

scenario("tap says why a failure does not count, and what failed without a command", DUTIES, {
  "-f tap empty": "1..0 # SKIP no command was reported\n",
  "-f tap caught": lines("not ok 1 - exit 2 # TODO caught", "ok 2 - true", "1..2"),
  "-f tap fails": { code: 2, stdout: lines("not ok 1 - exit 2", "ok 2 - true", "1..2") },
  "-f tap job": lines("ok 1 - exec sleep 600 # SKIP stopped", "1..1"),
  "-f tap exits": { code: 3, stdout: lines("ok 1 - true", "not ok 2 - exit code 3", "1..2") },
  "-f tap late": {
    code: 1,
    stderr: ANY,
    stdout: /^ok 1 - true\nnot ok 2 - late: Error: no\n[^]*dutyfile.ts:5[^]*\n1\.\.2\n$/,
  },
});
