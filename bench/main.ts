// Times duty beside its peers, prints the tables for docs/performance.md, and fails if a target is missed.
import { parseArgs } from "@std/cli/parse-args";
import { BENCHMARKS, type Target } from "./benchmarks.ts";
import { type Figures, measure } from "./measure.ts";
import { prepare } from "./setting.ts";

const USAGE = `Usage: duty bench -- [BENCHMARK...] [--rounds=N] [--without=CONTENDER]... [--keep]
Benchmarks: ${Object.keys(BENCHMARKS).join(", ")}`;

interface Flags {
  _: string[];
  rounds?: number;
  /** Contenders to leave out, and with them the targets that need them. */
  without: string[];
  /** Leaves each contender's folder, and a script that repeats its run. */
  keep: boolean;
}

function print(name: string, figures: Map<string, Figures>, targets: Target[]): void {
  const times = [...figures].map(([who, { ms, mb, seconds, tasks }]) => {
    const sums = tasks > 0 ? ` (${tasks} tasks in ${seconds.toFixed(0)} s)` : "";
    return `| ${who}${sums} | ${ms.toFixed(1)} | ${mb ? mb.toFixed(0) : ""} |`;
  });
  const ratios = targets.map((target) => {
    const [what, ratio, bound, limit] = target;
    return `| ${what} | ${ratio.toFixed(2)} | ${bound} ${Number(limit.toFixed(2))}${holds(target) ? "" : ": MISSED"} |`;
  });
  const rule = "| --- | --: | --: |";
  console.log(
    [`## ${name}\n`, "| Tool | ms | Peak MB |", rule, ...times, "\n| Ratio | Measured | Target |", rule, ...ratios, ""]
      .join("\n"),
  );
}

function holds([, ratio, bound, limit]: Target): boolean {
  return { "at most": ratio <= limit, below: ratio < limit, "at least": ratio >= limit }[bound];
}

/** Says whether the targets hold. */
async function run(name: string, flags: Flags, folder: string, environment: () => Record<string, string>) {
  const benchmark = BENCHMARKS[name];
  await using stack = new AsyncDisposableStack();
  const chosen = Object.entries(await benchmark.contenders(stack)).filter(([who]) => !flags.without.includes(who));
  const figures = await measure(Object.fromEntries(chosen), flags.rounds ?? benchmark.rounds, folder, environment);
  const figure = (unit: keyof Figures) => (who: string) => figures.get(who)?.[unit] ?? NaN;
  const targets = benchmark.targets(figure("ms"), figure("mb"), figure)
    .filter(([, ratio]) => flags.without.length === 0 || !Number.isNaN(ratio));
  print(name, figures, targets);
  return targets.every(holds);
}

const flags: Flags = parseArgs(Deno.args, { boolean: ["keep"], collect: ["without"], default: { without: [] } });
const names: string[] = flags._.length > 0 ? flags._ : Object.keys(BENCHMARKS);
const isKnown = (flag: string) => ["_", "rounds", "without", "keep"].includes(flag);
if (!names.every((name) => Object.hasOwn(BENCHMARKS, name)) || !Object.keys(flags).every(isKnown)) {
  console.error(USAGE);
  Deno.exit(2);
}

const root: string = await Deno.makeTempDir({ prefix: "duty-bench-" });
try {
  const environment = await prepare(root);
  for (const name of names) if (!await run(name, flags, `${root}/${name}`, environment)) Deno.exitCode = 1;
} finally {
  if (flags.keep) console.log(`Each contender's folder and script are in ${root}`);
  else await Deno.remove(root, { recursive: true });
}
