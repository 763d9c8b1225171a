import { deleteOutputs } from "../store/clean.ts";
import { hashText } from "../files/hash.ts";
import type { Success } from "../store/record.ts";
import { RecordedRun, type RunOutcome } from "./recorded_run.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import { encodeValue } from "../store/value.ts";
import { tellNeighbours, withRealPaths, WriterNotice } from "../store/writers.ts";
import { messageOf } from "../core/error.ts";
import type { PendingRun, Verdict } from "../plan/run_record.ts";
import { recordIdOf } from "./duty_describer.ts";
import type { InvocationCache } from "./invocation_cache.ts";
import { calledBy } from "./outcomes.ts";
import { globsOf } from "./task_globs.ts";

export interface Circumstances {
  /** Absent if the run cannot be recorded at all. */
  readonly check?: UpToDateCheck;
  /** Whether its fingerprint covers all that it depends on. */
  readonly isTrusted: boolean;
  /** Whether a run that led to this one is writing the same outputs. */
  readonly isNested: boolean;
  /** Whether the result that is stored for its fingerprint is still good. */
  readonly keepStored: boolean;
  /** Holds the duty's lock. */
  readonly held: DisposableStack;
}

/** The verdict on a duty that has to run. It prepares the outputs, and afterwards records what can be recorded. */
export class MustRunVerdict implements Verdict {
  #recorded?: RecordedRun;
  #notice?: WriterNotice;
  #startTime = 0;

  constructor(
    private readonly invocation: InvocationCache,
    private readonly run: PendingRun,
    private readonly how: Circumstances,
  ) {}

  async begin(): Promise<void> {
    const { invocation, run, how: { check, keepStored } } = this;
    const { task } = run.record;
    if (run.context.commands.signal.aborted) return;
    const recorded = check && new RecordedRun(check);
    await invocation.attempt(() => recorded?.invalidate({ keepStored }));
    if (task.outputs) await invocation.attempt(() => this.#announce());
    if (task.duty.options.clean) this.#clean();
    try {
      await recorded?.start();
      this.#recorded = recorded;
    } catch (error) {
      invocation.warn(run, `${messageOf(error)}, so this run is not cached`);
    }
    this.#startTime = performance.now();
  }

  async end(returned?: { readonly value: unknown }): Promise<void> {
    const { invocation, how: { check, isTrusted } } = this;
    if (!this.#recorded || !check) return;
    const success = returned && isTrusted ? await invocation.attempt(() => this.#successOf(returned.value)) : undefined;
    const outcome = await invocation.attempt(() => this.#recorded!.end(success, this.#notice));
    if (!outcome) return;
    this.#report(outcome, check);
    if (!success || ["failed", "disturbed", "incomplete"].includes(outcome.kind)) return;
    invocation.publish(this.run, check, success);
    if (!this.run.record.task.duty.commands) invocation.revocable.push(check);
    if (outcome.kind !== "stored" && outcome.kind !== "passed") return;
    const onRefusal = (cause: string) => invocation.explain(this.run, `is not uploaded, because ${cause}`);
    (await invocation.sharing())?.upload(this.run, check, success, onRefusal);
  }

  [Symbol.dispose](): void {
    this.how.held.dispose();
  }

  #clean(): void {
    const { invocation: { cache, describer }, run: { record: { task } } } = this;
    deleteOutputs(cache.root, globsOf(task, "outputs"), describer.preciousTo(task));
  }

  #announce(): void {
    const { invocation: { cache }, run: { record: { task } }, how: { isNested, held } } = this;
    const writer = {
      outputs: withRealPaths(globsOf(task, "outputs")),
      isDestructive: isNested || !!task.duty.options.clean,
    };
    if (isNested) tellNeighbours(cache, writer);
    else this.#notice = held.use(new WriterNotice(cache, hashText(recordIdOf(task)), writer));
  }

  async #successOf(value: unknown): Promise<Success | undefined> {
    const { invocation, run: { record } } = this;
    const seconds = Math.round(performance.now() - this.#startTime) / 1000;
    const text = record.task.duty.commands ? "" : this.#textOf(value);
    const facts = await invocation.describer.discoveredFacts.of(record, text);
    const isUnrestorable = [record, ...calledBy(record)].some((run) =>
      run.task.duty.options.restore === false || invocation.describer.outcomes.get(run)?.success.isUnrestorable
    );
    if ("discovered" in facts) return { ...facts, value: text, seconds, ...isUnrestorable && { isUnrestorable } };
    invocation.explain(this.run, `is not recorded, because ${facts.doubt}`);
  }

  /** A value that holds a secret is never kept. */
  #textOf(value: unknown): string | undefined {
    const { reporter } = this.invocation;
    const isSecret = (it: unknown): boolean =>
      typeof it === "object" && it !== null
        ? Object.entries(it).flat().some(isSecret)
        : reporter.holdsSecret(String(it));
    const text = encodeValue(value);
    return text && isSecret(value) ? undefined : text;
  }

  #report(outcome: RunOutcome, check: UpToDateCheck): void {
    const { invocation, run } = this;
    if (outcome.kind === "disturbed") invocation.explain(run, `is not recorded, because ${outcome.cause}`);
    if (outcome.kind === "unstored" && !check.hasFoundStrangers) {
      invocation.explain(run, `is not stored, because ${outcome.cause}`);
    }
    if (outcome.kind === "incomplete") {
      for (const glob of outcome.globs) {
        invocation.warn(run, `output "${glob}" matches no file, so this run is not cached`);
      }
    }
    if (outcome.kind === "oversized") {
      const sizes = `its outputs take ${outcome.bytes} bytes, and tasks.cacheLimit is ${invocation.cache.state.limit}`;
      invocation.warn(run, `${sizes}, so they are not cached`);
    }
  }
}
