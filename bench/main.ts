// Times duty beside its peers, prints the tables of docs/performance.md, and fails if a target is missed.
import { parseArgs } from "@std/cli/parse-args";
import { installFromNpm } from "../scripts/npm_tools.ts";
import { which } from "../src/process/which.ts";
import { type Contender, type Figures, measure } from "./measure.ts";
import { RELEASE, ROOT } from "./setting.ts";
import { capture, commands, duties, EMPTY_RUNTIME, from, nothingToDo } from "./work.ts";

/** What is compared, the ratio that was measured, and its bound. */
type Target = [what: string, ratio: number, bound: "at most" | "at least", limit: number];

interface Benchmark {
  readonly rounds: number;
  readonly contenders: Record<string, Contender>;
  targets(ms: (name: string) => number, mb: (name: string) => number): Target[];
}

if (!which("invoke")) throw new Error("The benchmarks need Invoke. On Debian: apt-get install python3-invoke");
const nodeModules = await installFromNpm("peers", { hereby: "1.15.2", "rust-just": "1.57.0", wireit: "0.15.0" });
const cpu = Deno.build.arch === "x86_64" ? "x64" : "arm64";
// The program itself, since npm's launcher for it would add Node's start-up time.
const peers = { just: `${nodeModules}/rust-just-${Deno.build.os}-${cpu}/bin/just` };

const SCALED = {
  duties: [500, (n: number) => duties(n, ["all"])],
  commands: [100, (n: number) => commands(n, peers).duty],
  "MB of output": [20, (n: number) => capture(n).duty],
  files: [2000, (n: number) => nothingToDo(n).duty],
} as const;

const BENCHMARKS: Record<string, Benchmark> = {
  start: {
    rounds: 61,
    contenders: {
      ...commands(1, peers),
      "duty, local release": from(`${RELEASE}/cli.ts`, commands(1, peers).duty),
      "duty, source": from(`${ROOT}cli.ts`, commands(1, peers).duty),
      "duty --list": duties(50, ["--list"], /task49/),
      "duty --complete": duties(50, ["--complete", "--"], /task49/),
    },
    targets: (ms) => [
      ["duty / bare", ms("duty") / ms("bare"), "at most", 1.5],
      ["Invoke / duty", ms("Invoke") / ms("duty"), "at least", 4],
      ["npm run / duty", ms("npm run") / ms("duty"), "at least", 4],
      ["hereby / duty", ms("hereby") / ms("duty"), "at least", 2.5],
      ["--list / duty", ms("duty --list") / ms("duty"), "at most", 1],
      ["--complete / duty", ms("duty --complete") / ms("duty"), "at most", 1],
    ],
  },
  commands: {
    rounds: 15,
    contenders: commands(200, peers),
    targets: (ms) => [
      ["duty / bare", ms("duty") / ms("bare"), "at most", 1.25],
      ["Invoke / duty", ms("Invoke") / ms("duty"), "at least", 5],
    ],
  },
  capture: {
    rounds: 15,
    contenders: { ...capture(100), "empty runtime": EMPTY_RUNTIME },
    targets: (ms, mb) => [
      ["duty / bare", ms("duty") / ms("bare"), "at most", 1.5],
      ["memory above the runtime's / output", (mb("duty") - mb("empty runtime")) / 100, "at most", 2],
      ["with a responder / without", ms("duty, with a responder") / ms("duty"), "at most", 3],
    ],
  },
  fresh: {
    rounds: 11,
    contenders: nothingToDo(10_000),
    targets: (ms) => [
      ["wireit / duty", ms("wireit") / ms("duty"), "at least", 6],
      ["duty / deno task", ms("duty") / ms("deno task"), "at most", 2.5],
    ],
  },
  scale: {
    rounds: 5,
    contenders: Object.fromEntries(
      Object.entries(SCALED).flatMap(([unit, [n, make]]) => [n, n * 10].map((size) => [`${size} ${unit}`, make(size)])),
    ),
    targets: (ms) =>
      Object.entries(SCALED).map((
        [unit, [n]],
      ) => [`10x the ${unit}`, ms(`${n * 10} ${unit}`) / ms(`${n} ${unit}`), "at most", 12]),
  },
};

function print(name: string, figures: Map<string, Figures>, targets: Target[]): void {
  const times = [...figures].map(([who, { ms, mb }]) => `| ${who} | ${ms.toFixed(1)} | ${mb ? mb.toFixed(0) : ""} |`);
  const ratios = targets.map((target) => {
    const [what, ratio, bound, limit] = target;
    return `| ${what} | ${ratio.toFixed(2)} | ${bound} ${limit}${holds(target) ? "" : ": MISSED"} |`;
  });
  const rule = "| --- | --: | --: |";
  console.log(
    [`## ${name}\n`, "| Tool | ms | Peak MB |", rule, ...times, "\n| Ratio | Measured | Target |", rule, ...ratios, ""]
      .join("\n"),
  );
}

function holds([, ratio, bound, limit]: Target): boolean {
  return bound === "at most" ? ratio <= limit : ratio >= limit;
}

const flags: { _: string[]; rounds?: number } = parseArgs(Deno.args);
for (const name of flags._.length > 0 ? flags._ : Object.keys(BENCHMARKS)) {
  const benchmark = BENCHMARKS[name];
  if (!benchmark) throw new Error(`Unknown benchmark "${name}". There are: ${Object.keys(BENCHMARKS).join(", ")}`);
  const figures = await measure(benchmark.contenders, flags.rounds ?? benchmark.rounds, nodeModules);
  const targets = benchmark.targets((who) => figures.get(who)!.ms, (who) => figures.get(who)!.mb);
  print(name, figures, targets);
  if (!targets.every(holds)) Deno.exitCode = 1;
}
