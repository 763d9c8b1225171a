// Signals real runs at random moments. STRESS_RUNS says how many, and STRESS_SEED which: run n has the seed plus n.
import { assertEquals } from "@std/assert";
import { DUTY, Project, scriptProject, unixTest } from "../support/project.ts";
import { Random } from "../support/random.ts";

const RUNS = Number(Deno.env.get("STRESS_RUNS") ?? 36);
const SEED = Number(Deno.env.get("STRESS_SEED") ?? 1);
const AT_ONCE = 3;
const CODES = { SIGHUP: 129, SIGINT: 130, SIGQUIT: 131, SIGTERM: 143 };
const FORMS = ["program", "program", "program", "script", "nested", "hand-over", "watch"];

const SHORT_STEPS = [
  `await ctx.run("true");`,
  `await ctx.run(["true"], { capture: "none" });`,
  `await ctx.run("sleep 0.01; exit 1", { nofail: true, retries: 1 });`,
  `await ctx.run("true | cat; (true)").catch(() => {});`,
  `await ctx.run(() => {});`,
  `await new Promise((done) => setTimeout(done, 5));`,
  `for (const end = Date.now() + 10; Date.now() < end;);`,
];

/** Only a signal ends these, so one that is lost shows as a run that hangs. `nap` is a number that `ps` can find. */
const endlessSteps = (nap) => [
  `await ctx.run(["sleep", "${nap}"], { nofail: true, capture: "none" });`,
  `await ctx.run("exec sleep ${nap}", { nofail: true, retries: 3 });`,
  `await ctx.run("sleep ${nap}; true").catch(() => {});`,
  `await ctx.run("sh -c 'sleep ${nap} | cat'", { nofail: true });`,
  `await ctx.run("sleep ${nap} & wait", { nofail: true });`,
];

const CLEAN_UPS = [
  `log("cleaned " + id)`,
  `ctx.run("echo cleaned " + id + " >> log")`,
  `ctx.run(["sh", "-c", "sleep 0.02; echo cleaned $0 >> log", id])`,
];

/** Duties that are all commands, for which the program listens on its main thread. */
function plainDuties(random, nap, { hasService, isParallel }) {
  const step = (command) => `"echo step >> log; ${command}"`;
  const steps =
    () => [step("true"), ...random.list(2, () => step(random.pick(["true | cat", "sleep 0.01", "exit 1"])))];
  const endless = () => random.pick([`["sleep", "${nap}"]`, step(`sleep ${nap}; true`), step(`sleep ${nap} & wait`)]);
  const lane = () => `duty({ pre: [duty({}, ${steps()})] }, ${steps()}, ${endless()}, "echo went on >> log")`;
  const service = `duty({ service: /up/ }, "echo up; sleep ${nap}")`;
  const pre = [...hasService ? [service] : [], isParallel ? `parallel(${lane()}, ${lane()}, ${lane()})` : lane()];
  return `export const go = duty({ nofail: true, pre: [${pre}] }, "echo went on >> log");`;
}

function dutiesWithCode(random, nap, { hasService, isParallel }) {
  const hasCleanUps = random.below(3) > 0;
  const defer = () =>
    `{ const id = crypto.randomUUID(); ctx.defer(() => ${random.pick(CLEAN_UPS)}); log("deferred " + id); }`;
  const steps = () => random.list(2, () => `log("step"); ${random.pick(SHORT_STEPS)}`).join(" ");
  const body = (last = "") => `async (ctx) => { ${hasCleanUps ? defer() : ""} ${steps()} ${last} }`;
  const endless = () => `log("step"); ${random.pick(endlessSteps(nap))} await ctx.run("echo went on >> log");`;
  const lane = () => `duty({ pre: [duty(${body()})] }, ${body(endless())})`;
  const service = random.pick([
    `duty((ctx) => ctx.start("echo up; sleep ${nap}", { ready: /up/ }))`,
    `duty({ service: /up/ }, "echo up; sleep ${nap}")`,
  ]);
  const pre = [...hasService ? [service] : [], isParallel ? `parallel(${lane()}, ${lane()}, ${lane()})` : lane()];
  return `export const go = duty({ pre: [${pre}] }, () => log("went on"));`;
}

function makeCase(seed) {
  const random = new Random(Math.imul(seed, 2654435761));
  const nap = `600.${Deno.pid}0${seed}`;
  const shape = { hasService: random.below(2) === 1, isParallel: random.below(2) === 1 };
  const code = random.pick([plainDuties, dutiesWithCode, dutiesWithCode])(random, nap, shape);
  // The signal comes a little after a line of the log, or somewhere in the start.
  const afterLines = random.below(code.split(/log\("(?:step|deferred)|echo step/).length);
  return {
    code,
    nap,
    form: random.pick(FORMS),
    // While Deno starts, SIGQUIT would have it dump core.
    signal: random.pick(["SIGINT", "SIGINT", "SIGTERM", "SIGTERM", "SIGHUP", ...afterLines > 0 ? ["SIGQUIT"] : []]),
    send: random.pick(["signal", "signalGroup"]),
    afterLines,
    delayMs: random.below(afterLines === 0 ? 300 : random.pick([1, 5, 20, 600])),
  };
}

function projectFor({ form, code }) {
  if (form === "script") {
    return scriptProject(`${code} await run("true");
      await new Executor({ go }, { jobs: 3 }).execute("go").catch((error) => Deno.exit(error.exitCode));`);
  }
  if (form === "nested") {
    const inner = JSON.stringify([...DUTY, "-j3", "inner"]);
    const body = code.includes("ctx") ? `(ctx) => ctx.run(${inner})` : `{}, ${inner}`;
    return new Project(`${code.replace("go", "inner")} export const go = duty(${body});`);
  }
  if (form !== "hand-over") return new Project(code);
  return new Project(`import "words"; ${code}`, { "deno.json": '{"imports":{"words":"./words.ts"}}', "words.ts": "" });
}

const pause = (ms) => new Promise((done) => setTimeout(done, ms));

/** The processes in the run's group, and any elsewhere that sleep for it. */
async function survivors(group, nap) {
  const { stdout } = await new Deno.Command("ps", { args: ["-Aww", "-o", "pgid=,args="] }).output();
  return new TextDecoder().decode(stdout).split("\n").filter((row) => {
    const [pgid, ...words] = row.trim().split(/ +/);
    // A signal probe ends just after its duty. A process whose name is in brackets has exited.
    const isEnding = row.includes("duty-witness") || /^[[(<]/.test(words[0]);
    return (Number(pgid) === group || words.includes(nap)) && !isEnding;
  });
}

async function stress(seed) {
  const plan = makeCase(seed);
  await using project = projectFor(plan);
  const running = project.start(`${plan.form === "watch" ? "--watch" : ""} -j3 go`);
  let hasEnded = false;
  running.done.then(() => hasEnded = true);
  while (project.log.length < plan.afterLines && !hasEnded) await pause(1);
  if (plan.delayMs > 0) await pause(plan.delayMs);
  if (!hasEnded) running[plan.send](plan.signal);

  const { code, stdout, stderr } = await running.done;
  const ids = (word) => project.log.filter((line) => line.startsWith(word)).map((line) => line.split(" ")[1]).sort();
  assertEquals(
    { code, cleaned: ids("cleaned"), wentOn: ids("went"), survivors: await survivors(running.pid, plan.nap) },
    { code: CODES[plan.signal], cleaned: ids("deferred"), wentOn: [], survivors: [] },
    `STRESS_SEED=${seed} STRESS_RUNS=1\n${Deno.inspect(plan, { strAbbreviateSize: Infinity })}\n${stdout}${stderr}`,
  );
}

unixTest(`${RUNS} runs that are signalled at random lose no signal and no clean-up, and leave no process`, async () => {
  const seeds = Array.from({ length: RUNS }, (_, n) => SEED + n).values();
  const failures = [];
  await Promise.all(Array.from({ length: AT_ONCE }, async () => {
    for (const seed of seeds) {
      await stress(seed).catch((error) => {
        console.error(error.message);
        failures.push(seed);
      });
    }
  }));
  assertEquals(failures, []);
}, ["ps"]);
