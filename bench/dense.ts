// Ten times the members of a dense graph. None has an `exports` map, so each counts through its files.
import type { Benchmark, Target } from "./benchmarks.ts";
import type { Contender } from "./measure.ts";
import { inWorkspace, members, ORDER } from "./npm_workspace.ts";

const WORKS = ["nothing", "leaf", "cold"] as const;
const SIZES = [100, 1000];

type Graph = (member: number) => number[];

/** Up to five of the members before it, by a seeded draw. Through those it reaches a good part of all. */
const atRandom: Graph = (i) => {
  let seed = i;
  const draw = () => (seed = Math.imul(seed, 1103515245) + 12345 >>> 0) / 2 ** 32;
  return i === 0 ? [] : Array.from({ length: 5 }, () => Math.floor(draw() * i));
};

/** The 50 members before it, so that no two can be built side by side. */
const inChain: Graph = (i) => Array.from({ length: Math.min(i, 50) }, (_, n) => i - n - 1);

/** It has as many open files as macOS allows. */
function contender(graph: Graph, order: string, work: typeof WORKS[number], count: number): Contender {
  const { files, command, before, ...rest } = inWorkspace("duty", work, count);
  return {
    ...rest,
    // One build from nothing is enough to warm up.
    before: (place, round) => (work !== "cold" || round >= 0) && before!(place, round),
    files: { ...members(count, {}, graph), "dutyfile.ts": files["dutyfile.ts"].replace(ORDER, order) },
    command: ["/bin/sh", "-c", 'ulimit -n 256 && exec "$@"', "sh", ...command],
  };
}

/** `growth` is how much more there is to do with 1,000 members. The time may grow a fifth more than that. */
function dense(graph: Graph, order: string, growth = 10): Benchmark {
  const name = (count: number, work: string) => `${count}, ${work}`;
  return {
    rounds: 3,
    contenders: () =>
      Object.fromEntries(WORKS.flatMap((work) => SIZES.map((n) => [name(n, work), contender(graph, order, work, n)]))),
    targets: (ms, mb) =>
      WORKS.flatMap((work): Target[] => {
        const [small, large] = SIZES.map((count) => name(count, work));
        return [
          [`${work}: time, 1,000 members / 100`, ms(large) / ms(small), "at most", 1.2 * growth],
          [`${work}: memory, 1,000 members / 100`, mb(large) / mb(small), "at most", 12],
          [`${work}: MB for 1,000 members`, mb(large), "below", 300],
        ];
      }),
  };
}

function edgesIn(graph: Graph, count: number): number {
  return Array.from({ length: count }, (_, i) => graph(i)).flat().length;
}

export const DENSE: Record<string, Benchmark> = {
  dense: dense(atRandom, ORDER),
  "dense-unordered": dense(atRandom, ""),
  "dense-chain": dense(inChain, ORDER, edgesIn(inChain, 1000) / edgesIn(inChain, 100)),
};
