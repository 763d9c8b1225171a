import type { ResolvedCommand } from "../command/command.ts";
import type { RunOptions } from "../command/options.ts";
import { attempt, DutyError, messageOf, Stopped } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import type { Registry } from "../define/registry.ts";
import type { Fault } from "../execute/failure_group.ts";
import type { Auditor, Request } from "../execute/request.ts";
import type { CacheSession } from "../incremental/cache_session.ts";
import type { PendingRun } from "../incremental/verdict.ts";
import { phaseOf, spanOf } from "../journal/conclusions.ts";
import type { Journal, Listener } from "../journal/journal.ts";
import type { Runner } from "../process/runner.ts";
import type { Reporter } from "../report/reporter.ts";
import { Cache } from "../store/cache.ts";
import { Coverage } from "./coverage.ts";
import { EarlierWrites } from "./earlier_writes.ts";
import { Examiner } from "./examiner.ts";
import { Places } from "./places.ts";
import { RunTrace } from "./run_trace.ts";
import { findStrace } from "./trace/strace.ts";
import { closingNote, linesFor, some } from "./wording.ts";

interface AuditSetup {
  readonly project: { readonly registry: Registry };
  readonly reporter: Reporter;
}

/** `--audit`: it has commands traced while the duties run, and reports when all have ended. */
export class Audit implements Auditor {
  /** By the tags that their commands carry. */
  readonly #journals = new Map<string, Journal>();
  readonly #traces = new Map<Journal, RunTrace>();
  readonly #earlierWrites = new Map<Journal, EarlierWrites>();
  readonly #places: Places;
  readonly #cache: Cache;
  readonly #coverage: Coverage;

  private constructor(private readonly strace: string, private readonly setup: AuditSetup) {
    const { folder } = setup.project.registry;
    this.#places = new Places(folder);
    this.#cache = new Cache(folder, { activity: () => 0 });
    this.#coverage = new Coverage(this.#cache);
  }

  /** Throws if there can be no audit. */
  static async open(requests: readonly Request[], setup: AuditSetup): Promise<Audit> {
    if (requests.some(({ flags }) => flags.dry)) {
      throw new DutyError("--audit has to run commands, so it cannot go with --dry", 2);
    }
    return new Audit(await findStrace(), setup);
  }

  readonly listener: Listener = (journal, { kind }) => {
    if (kind === "phase") this.#journals.set(journal.tag.invocation + journal.tag.run, journal);
  };

  runnerFor(target: ResolvedCommand, options: RunOptions, tag: string): Runner | undefined {
    const run = this.#journals.get(tag)!;
    // The functions in `pre`, `post` and `skipIf` run whether or not the duty is up to date.
    if (!isAudited(run) || phaseOf(run) !== "body") return undefined;
    return kept(this.#traces, run, () => new RunTrace(this.strace, this.#places)).runnerFor(target, options);
  }

  describe({ describer }: CacheSession, run: PendingRun): Promise<void> {
    const { journal } = run;
    // What goes wrong here does so again in the duty's check, which reports it.
    const described = attempt(() => describer.describe(run, run.context.commands.effective()));
    if (described) this.#coverage.descriptions.set(journal, described.description);
    this.#earlierWrites.set(journal, new EarlierWrites(this.#cache.state, journal.task));
    return Promise.resolve();
  }

  /** Reports, and gives what fails the run besides its `faults`. */
  async conclude(faults: readonly Fault[], fmt?: string): Promise<Fault[]> {
    const { project: { registry }, reporter } = this.setup;
    if (faults[0]?.error instanceof Stopped) {
      for (const trace of this.#traces.values()) trace.discard();
      return [];
    }
    const errors = new Map<Journal, unknown>();
    for (const [run, trace] of this.#traces) errors.set(run, await trace.finish());
    const journals = [...this.#journals.values()];
    const examiner = await Examiner.open({
      registry,
      root: this.#places.root,
      top: this.#places.top,
      journals,
      traces: this.#traces,
      earlierWrites: this.#earlierWrites,
      coverage: this.#coverage,
    });
    await reporter.prepare(fmt);
    const failures: Fault[] = [];
    const [lines, wrong]: string[][] = [[], []];
    for (const run of journals.filter((it) => isAudited(it) && spanOf(it)).sort(byStart)) {
      const { name } = run.task;
      try {
        const error = examiner.partsOf(run).map((part) => errors.get(part)).find(Boolean);
        if (error) throw error;
        const result = await examiner.examine(run);
        run.add({ kind: "audit", result });
        lines.push(...linesFor(name, result, reporter.style));
        if (result.findings.length > 0) wrong.push(name);
      } catch (error) {
        failures.push({ duty: name, error: new DutyError(`cannot be audited: ${messageOf(error)}`) });
      }
    }
    this.#cache.state.releaseDrafts();
    if (lines.length > 0) {
      reporter.say([...lines, reporter.style.dim(closingNote([...examiner.missed].sort()))].join("\n"), fmt);
    } else if (faults.length + failures.length === 0) reporter.warn("nothing to audit, as no duty has run a command");
    if (wrong.length > 0) failures.push({ error: new DutyError(`the audit has findings for ${some(wrong)}`) });
    return failures;
  }
}

/** A service has no end, and no result. */
function isAudited({ task }: Journal): boolean {
  return !task.duty.options.service;
}

function byStart(a: Journal, b: Journal): number {
  return spanOf(a)!.start - spanOf(b)!.start;
}
