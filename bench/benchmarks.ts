// What is measured, and the ratios of medians that must hold.
import { AUDIT } from "./audit.ts";
import { bareCheck } from "./bare_workspace.ts";
import { cacheVariables, startCacheServer, startSlowProxy } from "./cache_server.ts";
import { COMMITS, throughHistory } from "./history.ts";
import type { Contender, Figures } from "./measure.ts";
import { withAllCached } from "./pnpm_workspace.ts";
import { RELEASE, ROOT } from "./setting.ts";
import { capture, commands, duties, EMPTY_RUNTIME, from, inFirstRelease, nothingToDo, ONE_LINE } from "./work.ts";
import { DENSE } from "./dense.ts";
import { inWorkspace } from "./npm_workspace.ts";

/** What is compared, the ratio that was measured, and its bound. */
export type Target = [what: string, ratio: number, bound: "at most" | "below" | "at least", limit: number];

export interface Benchmark {
  readonly rounds: number;
  /** What they need while they run, such as a server, goes on `stack`. */
  contenders(stack: AsyncDisposableStack): Record<string, Contender> | Promise<Record<string, Contender>>;
  targets(ms: Figure, mb: Figure, other: (unit: keyof Figures) => Figure): Target[];
}

type Figure = (contender: string) => number;

const SCALED = {
  duties: [500, (n: number) => duties(n, ["all"])],
  commands: [100, (n: number) => commands(n).duty],
  "MB of output": [20, (n: number) => capture(n).duty],
  files: [2000, (n: number) => nothingToDo(n).duty],
} as const;

const OWN_DUTYFILES = "duty, a dutyfile in each member";
const FUNCTION = "duty, with a function";
const FIRST = "duty 0.1, with a function";
const DELAY_MS = 50;
const DELAYED = `duty, ${DELAY_MS} ms a request`;

function ahead(who: string, peer: string, ms: (name: string) => number): Target {
  return [`${who} / ${peer}`, ms(who) / ms(peer), "below", 1];
}

function each<Tool extends string>(tools: Tool[], make: (tool: Tool) => Contender): Record<string, Contender> {
  return Object.fromEntries(tools.map((tool) => [tool, make(tool)]));
}

export const BENCHMARKS: Record<string, Benchmark> = {
  start: {
    rounds: 101,
    contenders: () => ({
      ...commands(1),
      duty: ONE_LINE,
      [FUNCTION]: commands(1).duty,
      [FIRST]: inFirstRelease(commands(1).duty),
      "duty, local release": from(`${RELEASE}/cli.ts`, ONE_LINE),
      "duty, source": from(`${ROOT}cli.ts`, ONE_LINE),
      "duty --list": duties(50, ["--list"], /task49/),
      "duty --complete": duties(50, ["--complete", "--"], /task49/),
    }),
    targets: (ms) => [
      ["duty / bare", ms("duty") / ms("bare"), "at most", 1.8],
      ...["hereby", "Invoke", "npm run"].map((peer) => ahead("duty", peer, ms)),
      ...["Invoke", "npm run"].map((peer) => ahead(FUNCTION, peer, ms)),
      ["with a function / duty 0.1", ms(FUNCTION) / ms(FIRST), "at most", 1.25],
      ["--list / duty", ms("duty --list") / ms("duty"), "at most", 1],
      ["--complete / duty", ms("duty --complete") / ms("duty"), "at most", 1],
    ],
  },
  commands: {
    rounds: 15,
    contenders: () => commands(200),
    targets: (ms) => [
      ["duty / bare", ms("duty") / ms("bare"), "at most", 1.25],
      ahead("duty", "Invoke", ms),
    ],
  },
  capture: {
    rounds: 15,
    contenders: () => ({ ...capture(100), "empty runtime": EMPTY_RUNTIME }),
    targets: (ms, mb) => [
      ["duty / bare", ms("duty") / ms("bare"), "at most", 1.5],
      ["memory above the runtime's / output", (mb("duty") - mb("empty runtime")) / 100, "at most", 2],
      ["with a responder / without", ms("duty, with a responder") / ms("duty"), "at most", 3],
    ],
  },
  files: {
    rounds: 15,
    contenders: () => nothingToDo(10_000),
    targets: (ms) => [
      ["wireit / duty", ms("wireit") / ms("duty"), "at least", 6],
      ["duty / deno task", ms("duty") / ms("deno task"), "at most", 1.5],
    ],
  },
  scale: {
    rounds: 5,
    contenders: () =>
      Object.fromEntries(
        Object.entries(SCALED).flatMap(([unit, [n, make]]) =>
          [n, n * 10].map((size) => [`${size} ${unit}`, make(size)])
        ),
      ),
    targets: (ms) =>
      Object.entries(SCALED).map((
        [unit, [n]],
      ) => [`10x the ${unit}`, ms(`${n * 10} ${unit}`) / ms(`${n} ${unit}`), "at most", 12]),
  },
  workspace: {
    rounds: 21,
    contenders: () => ({
      ...each(
        ["duty", OWN_DUTYFILES, "turbo", "turbo, through its launcher", "nx"],
        (tool) => inWorkspace(tool, "nothing"),
      ),
      "duty, local release": from(`${RELEASE}/cli.ts`, inWorkspace("duty", "nothing")),
      bare: bareCheck(),
    }),
    targets: (ms) => [
      ["duty / turbo", ms("duty") / ms("turbo"), "at most", 1.4],
      ["with a dutyfile in each member / without", ms(OWN_DUTYFILES) / ms("duty"), "at most", 2],
    ],
  },
  lock: {
    rounds: 21,
    contenders: async () => ({
      duty: await withAllCached("duty", "nothing"),
      turbo: await withAllCached("turbo", "nothing"),
      "vp run": await withAllCached("vp run", "nothing"),
    }),
    targets: (ms) => [["duty / turbo", ms("duty") / ms("turbo"), "at most", 1.4]],
  },
  history: {
    rounds: COMMITS,
    contenders: async () => ({ duty: await throughHistory("duty"), turbo: await throughHistory("turbo") }),
    targets: (_ms, _mb, sum) => [
      ["tasks, duty / turbo", sum("tasks")("duty") / sum("tasks")("turbo"), "at most", 1],
      ["time, duty / turbo", sum("seconds")("duty") / sum("seconds")("turbo"), "at most", 0.7],
    ],
  },
  restore: {
    rounds: 15,
    contenders: () => each(["duty", "turbo", "nx"], (tool) => inWorkspace(tool, "restore")),
    targets: (ms) => [["duty / turbo", ms("duty") / ms("turbo"), "at most", 1.5]],
  },
  leaf: {
    rounds: 15,
    contenders: () => each(["duty", "turbo", "nx"], (tool) => inWorkspace(tool, "leaf")),
    targets: (ms) => [ahead("duty", "turbo", ms)],
  },
  ...DENSE,
  shared: {
    rounds: 15,
    async contenders(stack) {
      const url = await startCacheServer(stack);
      const clone = async (tool: "duty" | "turbo", url: string) => {
        const contender = await withAllCached(tool, "clone");
        return { ...contender, env: { ...contender.env, ...cacheVariables(url) } };
      };
      const slow = startSlowProxy(stack, url, DELAY_MS);
      return { duty: await clone("duty", url), turbo: await clone("turbo", url), [DELAYED]: await clone("duty", slow) };
    },
    targets: (ms) => [
      ["duty / turbo", ms("duty") / ms("turbo"), "at most", 2],
      ["with the delay / the sum of 100 delays", ms(DELAYED) / (100 * DELAY_MS), "below", 1 / 3],
    ],
  },
  ...AUDIT,
};
