import { resolve } from "../core/path.ts";
import type { FoundFiles } from "../files/found_files.ts";
import { type Flaw, misplaced } from "../store/output_paths.ts";
import { commonPath } from "../files/overlap.ts";
import { judgeOutputs, type OutputsSeen } from "../store/ownership.ts";
import { DutyRecord, type Success } from "../store/record.ts";
import { Snapshot } from "../files/snapshot.ts";
import { ResultDraft, StoredResult, storedSize } from "../store/stored_result.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import type { Writer, WriterNotice } from "../store/writers.ts";

/** After a failure or Ctrl-C, nobody should have to wait while more than this is read. */
const MOST_BYTES_AFTER_FAILURE = 256 << 20;
/** The clock that dates files is coarser than the one that a program reads. */
const FILE_CLOCK_LAG_MS = 20;

export type RunOutcome =
  | { readonly kind: "failed" }
  | { readonly kind: "disturbed"; readonly cause: string }
  | { readonly kind: "incomplete"; readonly globs: readonly string[] }
  /** All of these are recorded, so that the duty can be skipped. */
  | { readonly kind: "stored" | "passed" | "stamped" }
  | { readonly kind: "unstored"; readonly cause: string }
  | { readonly kind: "oversized"; readonly bytes: number };

/** A run of an incremental duty, from just before its code to just after. If it has outputs, the lock is held. */
export class RecordedRun {
  #before?: OutputsSeen;
  #startTime = 0;
  #findChangedInput?: () => Promise<string | undefined>;

  constructor(private readonly check: UpToDateCheck) {}

  /** Takes back what a run has recorded and stored. Its files stay its own. */
  static revoke({ cache: { state }, description, fingerprint }: UpToDateCheck): void {
    const record = new DutyRecord(state, description.id);
    if (record.last?.fingerprint === fingerprint.digest) {
      record.write({ ...record.last, fingerprint: undefined, success: undefined, attempted: fingerprint.digest });
    }
    StoredResult.forget(state, fingerprint.digest);
  }

  /** Comes first, so that nothing vouches for the duty if the run never ends. */
  invalidate({ keepStored }: { keepStored: boolean }): void {
    const { cache, record: { last }, description: { outputs }, fingerprint } = this.check;
    this.check.recordAttempt(last?.outputs ?? Snapshot.EMPTY, last?.own() ?? new Map());
    if (!outputs.isEmpty && !keepStored) StoredResult.forget(cache.state, fingerprint.digest);
  }

  /** Notes how the files are before the duty's code runs. */
  async start(): Promise<void> {
    this.check.cache.view.reset();
    this.#findChangedInput = this.check.fingerprint.watch();
    this.#before = await this.check.outputsNow();
    // With `clean` the outputs are the duty's wherever they come from.
    if (!this.check.description.clean) this.#startTime = Date.now() - FILE_CLOCK_LAG_MS;
  }

  /** Records whose the outputs are now. Given `success`, it also records and stores the result, as far as it holds. */
  async end(success: Success | undefined, notice: WriterNotice | undefined): Promise<RunOutcome> {
    const { check } = this;
    check.cache.view.reset();
    if (!this.#before || (!success && !this.#isWorthALook())) return { kind: "failed" };
    const after = await check.outputsNow();
    check.assumeOutputs(after.snapshot);
    const rivals = notice?.rivals ?? [];
    const isContested = (path: string) =>
      rivals.some(({ outputs }) => outputs.contains(resolve(check.description.outputs.folder, path)));
    const { own, flaw } = judgeOutputs(this.#before, after, {
      writer: check.writer,
      startTime: this.#startTime,
      isContested,
    });

    const objection = success ? await this.#objection(after, rivals) : { kind: "failed" as const };
    const outcome: RunOutcome = objection ??
      (success?.isUnrestorable ? { kind: "stamped" } : this.#storability(after, flaw));
    const unstored = outcome.kind === "unstored" ? outcome.cause : undefined;
    if (success && !objection) check.recordSuccess(success, own, unstored);
    else check.recordAttempt(after.snapshot, own);
    if (success && outcome.kind === "stored") await this.#store(after, success);
    return outcome;
  }

  #isWorthALook(): boolean {
    const { description, outputs } = this.check;
    return !description.outputs.isEmpty && sizeOf(outputs.find()) <= MOST_BYTES_AFTER_FAILURE;
  }

  /** Why a run that succeeded still cannot be recorded. */
  async #objection({ files }: OutputsSeen, rivals: readonly Writer[]): Promise<RunOutcome | undefined> {
    const { description: { outputs }, lacksInputs } = this.check;
    const globs = outputs.globs.unused([...files.byPath.keys()]);
    if (globs.length > 0) return { kind: "incomplete", globs };
    if (lacksInputs) return { kind: "failed" };
    const changed = await this.#findChangedInput?.();
    if (changed !== undefined) return { kind: "disturbed", cause: `${changed} while it ran` };
    const isOverrun = rivals.some((rival) => rival.isDestructive && commonPath(rival.outputs, outputs));
    return isOverrun ? { kind: "disturbed", cause: "another run was replacing its outputs" } : undefined;
  }

  #storability({ snapshot: { items }, files }: OutputsSeen, flaw: Flaw | undefined): RunOutcome {
    const { cache, description } = this.check;
    if (description.outputs.isEmpty) return { kind: "passed" };
    const unfit = misplaced(cache.root, description.outputs, items);
    if (unfit) return { kind: "unstored", cause: this.check.describe(unfit) };
    if (flaw) return { kind: "unstored", cause: this.check.describeWithAdvice(flaw) };
    const bytes = sizeOf(files);
    return bytes > cache.state.limit ? { kind: "oversized", bytes } : { kind: "stored" };
  }

  async #store({ snapshot: { items }, files }: OutputsSeen, success: Success): Promise<void> {
    const { cache, description, fingerprint } = this.check;
    using draft = new ResultDraft(cache.state);
    await draft.addFiles(description.outputs.folder, items, (path) => files.byPath.get(path)!.size);
    draft.commit(fingerprint.digest, items, success);
  }
}

function sizeOf(files: FoundFiles): number {
  return storedSize([...files.byPath.values()].filter(({ isFile }) => isFile).map(({ size }) => size));
}
