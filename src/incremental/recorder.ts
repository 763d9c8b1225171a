import { DutyError, messageOf, reasonOf } from "../core/error.ts";
import { relative } from "../core/path.ts";
import { ignore } from "../core/wait.ts";
import { hashText } from "../files/hash.ts";
import { calledBy, doubtAbout, hasFailed } from "../journal/conclusions.ts";
import { SECRETS } from "../report/secrets.ts";
import { deleteOutputs } from "../store/clean.ts";
import { isAdopted } from "../store/ownership.ts";
import type { Success } from "../store/record.ts";
import type { RunLog } from "../store/run_log.ts";
import { StoredResult } from "../store/stored_result.ts";
import { tellNeighbours, withRealPaths, WriterNotice } from "../store/writers.ts";
import type { CacheSession } from "./cache_session.ts";
import { recordIdOf } from "./duty_describer.ts";
import { type FilesBefore, lookBefore, type RunResult, storeResult } from "./store_result.ts";
import { buildInfoFor } from "./js_tools/build_info.ts";
import { ownInputsWarning } from "./own_inputs.ts";
import { encodeValue } from "./return_value.ts";
import { globsOf } from "./task_globs.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import type { PendingRun, Recording } from "./verdict.ts";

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

/** Prepares the outputs of a duty that has to run, and afterwards records what can be recorded. */
export class Recorder implements Recording {
  readonly kind = "recording";
  log?: RunLog;
  #before?: FilesBefore;
  #notice?: WriterNotice;
  #startTime = 0;

  constructor(
    private readonly session: CacheSession,
    private readonly run: PendingRun,
    private readonly how: Circumstances,
  ) {}

  async begin(): Promise<void> {
    const { session, run: { journal, journal: { task } }, how: { check, keepStored } } = this;
    // First, so that nothing vouches for the duty if the run never ends.
    const isInvalid = await session.attempt(() => (check?.invalidate({ keepStored }), true));
    if (!isInvalid && check?.record.last?.success?.isUnrestorable && !task.outputs) {
      session.warn(journal, "its record cannot be withdrawn. Delete .duty once it can be written, or pass --force");
    }
    if (task.outputs) await session.attempt(() => this.#announce());
    if (task.duty.options.clean) await this.#clean();
    if (task.outputs) await this.#forgetBuildInfo();
    try {
      this.#before = check && await lookBefore(check);
    } catch (error) {
      session.warn(journal, `${messageOf(error)}, so this run is not cached`);
    }
    if (journal.task.body.kind !== "none") this.log = session.openLog(task);
    this.#startTime = performance.now();
  }

  async end(returned?: { readonly value: unknown }): Promise<void> {
    const { session, run, run: { journal }, how: { check, isTrusted } } = this;
    if (!this.#before || !check) return;
    if (hasFailed(journal)) {
      await session.attempt(() => StoredResult.markFailed(session.cache.state, check.fingerprint.digest));
      await (await session.sharing())?.withdraw(run, check);
    }
    const log = SECRETS.mask(this.log?.text ?? "");
    const success = returned && isTrusted ? await session.attempt(() => this.#successOf(returned.value)) : undefined;
    const result = await session.attempt(() =>
      storeResult(check, this.#before!, success, { notice: this.#notice, log })
    );
    if (!result) return;
    this.#report(result, check);
    if (result.kind === "disturbed") {
      const warning = await ownInputsWarning(check.description, check.fingerprint.time).catch(ignore);
      if (warning) session.warn(journal, warning);
    }
    if (!success || ["failed", "disturbed", "incomplete"].includes(result.kind)) return;
    session.describer.publish(journal, check.outcome(success));
    if (journal.task.body.kind !== "commands") session.onStrayFailure(() => check.revoke());
    if (result.kind !== "stored" && result.kind !== "passed") return;
    const onRefusal = (cause: string) => this.#remark(`is not uploaded, because ${cause}`);
    (await session.sharing())?.upload(run, check, { success, log }, onRefusal);
  }

  noteCall(): void {
    this.#notice?.noteCall();
  }

  [Symbol.dispose](): void {
    this.how.held.dispose();
  }

  async #clean(): Promise<void> {
    const { session: { cache, describer }, run: { journal: { task } }, how: { check } } = this;
    cache.view.reset();
    const created = async () => {
      const own = (await check?.outputsNow().catch(ignore))?.own ?? [];
      return new Map([...own].filter(([, mark]) => !isAdopted(mark)));
    };
    const only = task.duty.options.clean === "own" ? await created() : undefined;
    deleteOutputs(cache.root, globsOf(task, "outputs"), describer.preciousTo(task), only);
  }

  /** Build info that may not fit the outputs would give a partial build. It is only a cache, so it goes. */
  async #forgetBuildInfo(): Promise<void> {
    const { session: { cache }, run: { journal: { task } }, how: { check } } = this;
    const inputs = check?.fingerprint.inputs.items.map(([path]) => path) ?? [];
    const files = await buildInfoFor(task, globsOf(task, "outputs"), inputs);
    if (files.length === 0 || await check?.areOutputsAsBuilt().catch(ignore)) return;
    for (const file of files) {
      await Deno.remove(file).catch((error) => {
        const problem = `would make tsc leave files out, and cannot be deleted: ${reasonOf(error)}`;
        throw new DutyError(`${relative(cache.root, file)} ${problem}. Delete it, or put it among the outputs`);
      });
    }
  }

  #announce(): void {
    const { session: { cache }, run: { journal: { task, tag } }, how: { isNested, held } } = this;
    const writer = {
      outputs: withRealPaths(globsOf(task, "outputs")),
      isDestructive: isNested || !!task.duty.options.clean,
      tag,
    };
    if (isNested) tellNeighbours(cache, writer);
    else this.#notice = held.use(new WriterNotice(cache, hashText(recordIdOf(task)), writer));
  }

  async #successOf(value: unknown): Promise<Success | undefined> {
    const { session: { describer }, run: { journal } } = this;
    const seconds = Math.round(performance.now() - this.#startTime) / 1000;
    const text = journal.task.body.kind === "commands" ? "" : this.#textOf(value);
    const doubt = doubtAbout(journal);
    const facts = doubt ? { doubt } : await describer.discoveredFacts.of(journal, text);
    if ("doubt" in facts) return void this.#remark(`is not recorded, because ${facts.doubt}`);
    const isUnrestorable = [journal, ...calledBy(journal)].some((run) => describer.isUnrestorable(run));
    return {
      ...facts,
      value: text,
      valueDigest: text ? hashText(text) : undefined,
      seconds,
      ...isUnrestorable && { isUnrestorable },
    };
  }

  /** A value that holds a secret is never kept. */
  #textOf(value: unknown): string | undefined {
    const { reporter } = this.session;
    const isSecret = (it: unknown): boolean =>
      typeof it === "object" && it !== null
        ? Object.entries(it).flat().some(isSecret)
        : reporter.holdsSecret(String(it));
    const text = encodeValue(value);
    return text && isSecret(value) ? undefined : text;
  }

  #report(result: RunResult, check: UpToDateCheck): void {
    const { session, run: { journal } } = this;
    if (result.kind === "disturbed") this.#remark(`is not recorded, because ${result.cause}`);
    if (result.kind === "unstored" && !check.hasFoundStrangers) this.#remark(`is not stored, because ${result.cause}`);
    if (result.kind === "unstored" && result.isMendable && check.record.last?.unstored === undefined) {
      session.noteUnstored(journal.task.name, result.cause);
    }
    if (result.kind === "incomplete") {
      for (const glob of result.globs) {
        session.warn(journal, `output "${glob}" matches no file, so this run is not cached`);
      }
    }
    if (result.kind === "oversized") {
      const sizes = `its outputs take ${result.bytes} bytes, and tasks.cacheLimit is ${session.cache.state.limit}`;
      session.warn(journal, `${sizes}, so they are not cached`);
    }
  }

  #remark(words: string): void {
    this.run.journal.add({ kind: "remark", words });
  }
}
