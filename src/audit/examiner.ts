import { attempt } from "../core/error.ts";
import { LAG_MS } from "../core/file_time.ts";
import { memoized } from "../core/memo.ts";
import { dirname, join, relative, stat } from "../core/path.ts";
import { reached } from "../core/reached.ts";
import type { Registry } from "../define/registry.ts";
import { calledBy, hadDryCommand, hasFailed, spanOf } from "../journal/conclusions.ts";
import type { AuditAdvice, AuditResult } from "../journal/events/event_types.ts";
import type { Journal } from "../journal/journal.ts";
import { gitList } from "../workspace/git/git.ts";
import type { Coverage } from "./coverage.ts";
import type { EarlierWrites } from "./earlier_writes.ts";
import { type Evidence, judge } from "./findings.ts";
import { type Footprint, footprintOf } from "./footprint.ts";
import { unwatchedAmong } from "./listings.ts";
import { isSameDuty, Producers, realGlobsOf } from "./producers.ts";
import type { RunTrace } from "./run_trace.ts";
import { some } from "./wording.ts";

/** What was gathered while the duties ran. */
export interface Observations {
  readonly registry: Registry;
  /** The real folders of the project and of its repository. */
  readonly root: string;
  readonly top: string;
  /** All task runs, whether or not they got as far as their bodies. */
  readonly journals: readonly Journal[];
  readonly traces: ReadonlyMap<Journal, RunTrace>;
  readonly earlierWrites: ReadonlyMap<Journal, EarlierWrites>;
  readonly coverage: Coverage;
}

/** Draws the conclusions for each run, once all have ended. */
export class Examiner {
  /** What incremental duties have looked for in vain, and would not notice if it came. */
  readonly missed: Set<string> = new Set();
  readonly #footprints = new Map<Journal, Footprint>();
  readonly #runsBefore = memoized(runsBefore);
  readonly #producers: Producers;

  private constructor(private readonly seen: Observations, private readonly tracked: ReadonlySet<string>) {
    for (const run of seen.journals) {
      this.#footprints.set(run, footprintOf(this.#tracesOf(run).map(({ use }) => use), startOf(run)));
    }
    const made = ({ written, read }: Footprint) => written.difference(read).difference(tracked);
    this.#producers = new Producers(seen.registry, [...this.#footprints].map(([run, it]) => [run.task, made(it)]));
  }

  static async open(seen: Observations): Promise<Examiner> {
    const tracked = await gitList(seen.top, ["ls-files", "-z", "--recurse-submodules"]).catch(() => []);
    return new Examiner(seen, new Set(tracked.map((path) => join(seen.top, path))));
  }

  /** The runs whose work is that of `run`: itself, and the plain duties that its code has run. */
  partsOf(run: Journal): Journal[] {
    return [run, ...calledBy(run).filter(({ task }) => !task.duty.isIncremental)];
  }

  async examine(run: Journal): Promise<AuditResult> {
    const { task } = run;
    const { root, coverage, journals } = this.seen;
    const isCovered = await coverage.of(run);
    const footprint = this.#withWritesOfCode(run, isCovered);
    const earlier = this.seen.earlierWrites.get(run);
    const missed = this.#tracesOf(run).flatMap(({ use }) => [...use.missed]);
    const evidence: Evidence = {
      ...footprint,
      task,
      root,
      lacked: hasFailed(run) ? missed : [],
      before: [...this.#runsBefore(run)].map(({ task }) => task),
      after: journals.filter((other) => this.#runsBefore(other).has(run) && !this.partsOf(other).includes(run))
        .map(({ task }) => task),
      producersOf: (path) => this.#producers.of(path),
      producersIn: (folder) => this.#producers.within(folder),
      isCovered,
      wroteEarlier: (path) => earlier?.has(path),
      isTracked: (path) => this.tracked.has(path),
    };
    const { findings, reused, doubtful } = judge(evidence);
    attempt(() => earlier?.keep([...footprint.written, ...reused]));
    const listed = this.#tracesOf(run).flatMap(({ use }) => [...use.listed]);
    const unseen = task.duty.isIncremental
      ? this.#unseenIn(run, reused, doubtful, unwatchedAmong(listed, evidence))
      : this.#unseenIn(run, reused);
    if (!task.duty.isIncremental) return { findings: [], unseen, proposal: merged(findings.map(({ add }) => add)) };
    const declared = [realGlobsOf(task, "inputs"), realGlobsOf(task, "outputs")];
    const onPath = Deno.env.get("PATH")?.split(":") ?? [];
    const isUnnoticed = (path: string) => !declared.some((it) => it.contains(path)) && !footprint.written.has(path);
    for (const path of missed.filter(isUnnoticed)) {
      if (!stat(path) && !onPath.includes(dirname(path))) this.missed.add(relative(root, path));
    }
    return { findings, unseen };
  }

  #tracesOf(run: Journal): RunTrace[] {
    return this.partsOf(run).flatMap((part) => this.seen.traces.get(part) ?? []);
  }

  /** A file that turns up while a duty's function runs, and that no duty has made, is that function's. */
  #withWritesOfCode(run: Journal, isCovered: (path: string) => boolean): Footprint {
    const footprint = this.#footprints.get(run)!;
    if (run.task.body.kind !== "function") return footprint;
    const isNew = (path: string) => Number(stat(path)?.mtime) >= startOf(run) - LAG_MS;
    const isOfCode = (path: string) =>
      !footprint.written.has(path) && !isCovered(path) && isNew(path) &&
      this.#producers.of(path).every((it) => isSameDuty(it, run.task));
    const ofCode = new Set(footprint.read.keys().filter(isOfCode));
    const read = new Map(footprint.read.entries().filter(([path]) => !ofCode.has(path)));
    return { ...footprint, read, written: footprint.written.union(ofCode) };
  }

  #unseenIn(run: Journal, reused: string[], doubtful: string[] = [], listed: string[] = []): string[] {
    const shown = (paths: readonly string[]) => some(paths.map((path) => relative(this.seen.root, path)));
    const parts = this.partsOf(run);
    const traces = this.#tracesOf(run);
    const warm = [...traces.flatMap(({ use }) => [...use.warmCaches]), ...reused.toSorted()];
    const servers = traces.flatMap(({ use }) => use.servers);
    const unseen = [
      parts.some(({ task }) => task.body.kind === "function") && "what its functions do",
      ...traces.flatMap(({ unseen }) => [...unseen]),
      servers.length > 0 && `what the server at ${some(servers)} does for it`,
      warm.length > 0 && `what it would read without ${shown(warm)}`,
      doubtful.length > 0 && `whether it depends on ${shown(doubtful.toSorted())}, which it has looked at`,
      listed.length > 0 && `whether a new file matters in ${shown(listed)}, which it has listed`,
      this.#footprints.get(run)!.hasOddNames && "files whose names are not UTF-8",
      parts.some(hadDryCommand) && "a command that was only printed",
      hasFailed(run) && "what it would do if it did not fail",
      run.last("ended")?.outcome === "cancelled" && "what it would do if it were not stopped",
    ];
    return [...new Set(unseen.filter((words) => words !== false))];
  }
}

function runsBefore(run: Journal): Set<Journal> {
  const waitedFor = (it: Journal) => it.all("waited").filter(({ phase }) => it !== run || phase !== "post");
  return reached([run], (it) => waitedFor(it).map(({ run }) => run)).difference(new Set([run]));
}

/** When its body began, by the clock. */
function startOf(run: Journal): number {
  return Date.now() - performance.now() + (spanOf(run)?.start ?? 0);
}

function merged(all: readonly AuditAdvice[]): AuditAdvice {
  const lists = (["pre", "inputs", "outputs"] as const).map((name) => [name, all.flatMap((it) => it[name] ?? [])]);
  return Object.fromEntries(
    lists.filter(([, list]) => list.length > 0).map(([name, list]) => [name, [...new Set(list)]]),
  );
}
