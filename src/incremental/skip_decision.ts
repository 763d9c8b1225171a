import { hashText } from "../files/hash.ts";
import { lock } from "../store/lock.ts";
import { UpToDateCheck } from "./up_to_date_check.ts";
import { decodeValue } from "../store/value.ts";
import { processOf } from "../store/writers.ts";
import type { RunOptions } from "../command/options.ts";
import { hasBrand } from "../core/brand.ts";
import { messageOf, Stopped } from "../core/error.ts";
import type { PendingRun, Verdict } from "../plan/run_record.ts";
import { checkFolderOfCleaning } from "./cleaning.ts";
import { recordIdOf } from "./duty_describer.ts";
import type { InvocationCache } from "./invocation_cache.ts";
import { MustRunVerdict } from "./must_run_verdict.ts";
import { type FoundResult, ResultSearch, suffices } from "./result_search.ts";

/** For a duty that is skipped, or whose run is dry. */
const NOTHING_TO_RECORD: Verdict = { begin: async () => {}, end: async () => {}, [Symbol.dispose]: () => {} };

/** Whether one duty has to run. Whatever goes wrong in here, the answer is that it does. */
export class SkipDecision {
  /** Absent if its files cannot be read. */
  #check?: UpToDateCheck;
  #doubt?: string;
  #isNested: boolean;
  readonly #options: RunOptions;
  readonly #isDry: boolean;

  constructor(private readonly invocation: InvocationCache, private readonly run: PendingRun) {
    this.#isNested = run.isReentered && run.record.task.outputs !== undefined;
    this.#options = run.context.commands.effective();
    this.#isDry = !!this.#options.dry;
  }

  /** Most duties are up to date, and to see that takes no lock: a run invalidates the record before it writes. */
  async reach(): Promise<Verdict> {
    // In a unit test no command really runs, and the test wants to see them all.
    if (hasBrand(this.#options.runner, "MockRunner")) return NOTHING_TO_RECORD;
    checkFolderOfCleaning(this.run);
    using held = new DisposableStack();
    await this.#examine();
    if (this.#reason !== undefined && !this.#isDry) await this.#lock(held);
    this.#warnOfUnusedInputs();
    if (this.#reason === undefined) return await this.#upToDate(this.#check!);

    const search = this.#check && this.#maySearch
      ? new ResultSearch(this.invocation, this.run, this.#check)
      : undefined;
    const found = await search?.find();
    if (found) return this.#skipped(found);
    this.#explainRun(search);
    if (this.#isDry) return NOTHING_TO_RECORD;
    const canRecord = !this.#isNested && this.run.record.task.id !== undefined;
    return new MustRunVerdict(this.invocation, this.run, {
      check: canRecord ? this.#check : undefined,
      isTrusted: this.#doubt === undefined,
      isNested: this.#isNested,
      keepStored: search?.isBlocked ?? false,
      held: held.move(),
    });
  }

  /** What makes the duty run, whatever has been recorded. */
  get #forcedReason(): string | undefined {
    if (this.invocation.setup.force) return "--force was given";
    return this.#doubt ?? (this.#isNested ? "it is running already" : undefined);
  }

  /** Why the duty is not up to date. */
  get #reason(): string | undefined {
    const reason = this.#forcedReason ?? this.#check!.reason;
    if (reason !== undefined) return reason;
    if (!suffices(this.run, this.#check!.record.last!.success!)) {
      return "its caller needs its return value, which was not plain data, or held a secret";
    }
    return this.#isDry || this.invocation.cache.isWritable ? undefined : "its record is read-only";
  }

  get #maySearch(): boolean {
    const check = this.#check!;
    return !this.#isDry && this.#forcedReason === undefined && check.reason !== undefined && !check.lacksInputs;
  }

  async #examine(): Promise<void> {
    const { invocation, run } = this;
    try {
      const { description, doubt } = invocation.describer.describe(run, this.#options);
      this.#check = await UpToDateCheck.examine(invocation.cache, description);
      this.#doubt = doubt;
    } catch (error) {
      if (error instanceof Stopped) throw error;
      invocation.warn(run, `${messageOf(error)}, so this run is not cached`);
      this.#check = undefined;
      this.#doubt = "its files cannot be read";
    }
  }

  /** Without a lock file the outputs are this run's to write, for want of better. */
  async #lock(held: DisposableStack): Promise<void> {
    const { invocation, run: { record: { task }, context } } = this;
    if (!task.outputs || this.#isNested) return;
    const { state, view } = invocation.cache;
    const name = hashText(recordIdOf(task));
    const onWait = () => invocation.reporter.warn(`${task.name}: waiting for another duty process that is running it`);
    const options = { signal: context.commands.signal, holder: () => processOf(state, name), onWait };
    await invocation.attempt(async () => {
      this.#isNested = !held.use(await lock(state, name, options));
    });
    if (this.#isNested || !this.#check?.record.isOutdated) return;
    view.reset();
    await this.#examine();
  }

  /** The members of a workspace share their globs, so there it is no mistake if only some of them match. */
  #warnOfUnusedInputs(): void {
    if (!this.#check || (this.run.record.task.member && !this.#check.lacksInputs)) return;
    for (const glob of this.#check.unusedInputs) this.invocation.warn(this.run, `input "${glob}" matches no file`);
  }

  async #upToDate(check: UpToDateCheck): Promise<Verdict> {
    const { success, unstored } = check.record.last!;
    if (!this.#isDry) await this.invocation.attempt(() => check.refresh());
    if (unstored) this.invocation.explain(this.run, `is not stored, because ${unstored}`);
    return this.#skipped({ how: "up to date", success: success! });
  }

  #skipped({ how, success }: FoundResult): Verdict {
    this.invocation.publish(this.run, this.#check!, success);
    return { ...NOTHING_TO_RECORD, skipped: how, recorded: decodeValue(success.value) };
  }

  #explainRun(search: ResultSearch | undefined): void {
    this.invocation.explain(this.run, `runs because ${this.#reason}`);
    // The reason has then named the file that is in the way.
    if (search?.isBlocked && this.#check?.hasFoundStrangers) return;
    for (const note of search?.notes ?? []) this.invocation.explain(this.run, note);
  }
}
