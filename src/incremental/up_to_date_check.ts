import type { FileInfo } from "../files/file_info.ts";
import { FileSet, outputsIn } from "../files/file_set.ts";
import { hashText } from "../files/hash.ts";
import { changes, contentsByPath, type Item, summarize } from "../files/items.ts";
import { commonPath } from "../files/overlap.ts";
import { Snapshot } from "../files/snapshot.ts";
import type { Cache } from "../store/cache.ts";
import type { Flaw } from "../store/output_paths.ts";
import { type OutputsSeen, stillOwn } from "../store/ownership.ts";
import { DutyRecord, type LastRun, type Own, type Success } from "../store/record.ts";
import { StoredResult } from "../store/stored_result.ts";
import { gitList } from "../workspace/git/git.ts";
import { ARGUMENTS, type DutyDescription } from "./duty_description.ts";
import { DutyResult, type Outcome, speakForThemselves } from "./duty_result.ts";
import { Fingerprint, textOfFacts } from "./fingerprint.ts";

/** One incremental duty's files and facts as they are now, set against its last run. */
export class UpToDateCheck {
  /** Why the duty has to run, or nothing if it is up to date. */
  reason?: string;
  /** Whether that reason is a file that has turned up among the outputs. */
  hasFoundStrangers = false;
  /** The outputs as they were last seen. */
  outputSnapshot: Snapshot = Snapshot.EMPTY;
  #cause?: string;
  /** The successful run that stands for the duty, once there is one. */
  #vouched?: LastRun;

  private constructor(
    readonly cache: Cache,
    readonly description: DutyDescription,
    readonly record: DutyRecord,
    readonly fingerprint: Fingerprint,
    readonly outputs: FileSet,
  ) {}

  static async examine(cache: Cache, description: DutyDescription): Promise<UpToDateCheck> {
    const record = new DutyRecord(cache.state, description.id);
    const inputFiles = new FileSet(cache.view, description.inputSource, record.last?.inputs);
    const fingerprint = await Fingerprint.take(cache, description, inputFiles);
    const outputs = new FileSet(cache.view, outputsIn(description.outputs), record.last?.outputs);
    const check = new UpToDateCheck(cache, description, record, fingerprint, outputs);
    check.reason = await check.#findReason();
    return check;
  }

  /** A short mark of the arguments, which own files carry. */
  get writer(): string {
    return (this.description.facts[ARGUMENTS] ?? "").slice(0, 8);
  }

  get unusedInputs(): readonly string[] {
    const known = this.#vouched?.unusedInputs;
    return known ?? this.description.inputs.globs.unused(this.fingerprint.inputs.items.map(([path]) => path));
  }

  /** Whether it declares inputs, and they match no file. */
  get lacksInputs(): boolean {
    return this.description.inputs.globs.texts.length > 0 && this.fingerprint.inputs.digest === Snapshot.EMPTY.digest;
  }

  /** Comes before a skip. It saves newer metadata of files that were only touched, so they are not read every time. */
  refresh(): void {
    this.#refreshWith(this.outputSnapshot);
  }

  /** The outputs at this very moment. */
  async outputsNow(): Promise<OutputsSeen> {
    const { source } = this.outputs;
    const files = source.find();
    const snapshot = await this.outputSnapshot.updated(source.folder, files);
    // From a record with a damaged list, files that are there would seem to be missing.
    const isWhole = snapshot.items.length === files.byPath.size;
    this.outputSnapshot = isWhole ? snapshot : await Snapshot.EMPTY.updated(source.folder, files);
    return { snapshot: this.outputSnapshot, files, own: stillOwn(this.record.last, this.outputSnapshot) };
  }

  /** Takes the word of whoever has just written the outputs. */
  assumeOutputs(snapshot: Snapshot): void {
    this.outputSnapshot = snapshot;
    this.outputs.assume(snapshot);
  }

  /** The name of a discovered fact that no longer holds, if there is one. */
  async outdatedFact({ discovered }: Success): Promise<string | undefined> {
    for (const { name, probe, digest } of discovered) if (await this.description.recheck(probe) !== digest) return name;
  }

  describe({ path, problem }: Flaw): string {
    return `${this.cache.show(this.description.outputs.folder, path)} ${problem}`;
  }

  /** The same, with the way out, unless `clean` is set already or would be refused. */
  async describeWithAdvice(flaw: Flaw): Promise<string> {
    if (!this.hasAdvice) return this.describe(flaw);
    const asked = ["ls-files", "-z", "--", `:(literal)${flaw.path}`];
    const tracked = await gitList(this.description.outputs.folder, asked).catch(() => []);
    const advice = tracked.length > 0
      ? 'git tracks it. If it is written by hand, exclude it from the outputs with "!"'
      : "If all the outputs are this duty's, delete them once, or set clean: true";
    return `${this.describe(flaw)}. ${advice}`;
  }

  /** Whether deleting the outputs could mend a flaw in them. */
  get hasAdvice(): boolean {
    const { clean, inputs, outputs } = this.description;
    return !clean && !commonPath(inputs, outputs);
  }

  /** Whether the outputs are just as the duty's last run here has left them. */
  async areOutputsAsBuilt(): Promise<boolean> {
    const { last } = this.record;
    return !!last?.success && !!last.isBuiltHere && (await this.outputsNow()).snapshot.digest === last.outputs.digest;
  }

  invalidate({ keepStored }: { keepStored: boolean }): void {
    const { cache, record: { last }, fingerprint } = this;
    this.recordAttempt(last?.outputs ?? Snapshot.EMPTY, last?.own() ?? new Map(), last?.placing);
    if (!keepStored) StoredResult.forget(cache.state, fingerprint.digest);
  }

  /** Takes back the stored result of whichever run has written the record meanwhile. */
  forgetRival(): void {
    const { state } = this.cache;
    const fingerprint = new DutyRecord(state, this.description.id).last?.fingerprint;
    if (fingerprint && /^[\da-f]+$/.test(fingerprint)) StoredResult.forget(state, fingerprint);
  }

  /** Takes back what the run has recorded and stored. Its files stay its own. */
  revoke(): void {
    const { cache: { state }, description, fingerprint: { digest } } = this;
    const record = new DutyRecord(state, description.id);
    if (record.last?.fingerprint === digest) {
      record.write({ ...record.last, fingerprint: undefined, success: undefined, attempted: digest });
    }
    StoredResult.forget(state, digest);
  }

  /** Writes a record that vouches for nothing, and only says whose the outputs are. */
  recordAttempt(outputs: Snapshot, own: Own, placing?: LastRun["placing"]): void {
    const { digest, facts, inputs } = this.fingerprint;
    this.record.write({ attempted: digest, facts, inputs, outputs, own: () => own, placing });
  }

  /** Comes before a restore, so that what it leaves if it is killed is known to be the duty's own. */
  recordPlacing({ snapshot: outputs, own }: OutputsSeen, items: readonly Item[]): void {
    const { facts, inputs } = this.fingerprint;
    const placing = { writer: this.writer, contents: Object.fromEntries(contentsByPath(items)) };
    this.record.write({ facts, inputs, outputs, own: () => own, placing });
  }

  /** Writes the record of a run that has left the outputs as they were last seen. */
  recordSuccess(success: Success, own: Own, how: Pick<LastRun, "unstored" | "isBuiltHere"> = {}): void {
    const { fingerprint: { digest, time, facts, inputs, inherited }, outputSnapshot: outputs, unusedInputs } = this;
    const discoveredFacts = Object.fromEntries(success.discovered.map(({ name, digest }) => [name, digest]));
    const handsOn = {
      lineage: hashText(textOfFacts({ ...inherited, ...discoveredFacts })),
      isStamp: !!success.isUnrestorable || !speakForThemselves(outputs, this.description.outputs),
    };
    const run = { fingerprint: digest, success, time, endTime: Date.now(), cause: this.#cause, facts, handsOn };
    this.#vouched = { ...run, inputs, unusedInputs, outputs, own: () => own, ...how };
    this.record.write(this.#vouched);
  }

  /** The same after a restore. If that has only brought back what the record lists, the record still holds. */
  recordRestore(success: Success, own: Own): void {
    const { last } = this.record;
    const holds = this.description.clean && last?.fingerprint === this.fingerprint.digest &&
      last.own().size === own.size &&
      JSON.stringify(last.success) === JSON.stringify(success) &&
      changes(last.outputs.items, this.outputSnapshot.items).length === 0;
    if (!holds) return this.recordSuccess(success, own);
    this.#vouched = last;
    this.#refreshWith(last.outputs);
  }

  /** What the duty leaves for those after it. It must be up to date, or have had a success recorded. */
  outcome(success: Success): Outcome {
    const { fingerprint, handsOn, cause } = this.#vouched!;
    const provenance = { fingerprint: fingerprint!, ...handsOn!, cause };
    const result = new DutyResult(this.description.outputs, this.outputs, provenance);
    return { result, success, inputs: this.fingerprint.inputs.digest, outputs: this.outputSnapshot.digest };
  }

  #refreshWith(outputs: Snapshot): void {
    const last = this.record.last!;
    const { inputs } = this.fingerprint;
    if (inputs === last.inputs && outputs === last.outputs) this.record.touch();
    else this.record.write({ ...last, inputs, outputs });
  }

  async #findReason(): Promise<string | undefined> {
    const { last } = this.record;
    this.outputSnapshot = last?.outputs ?? Snapshot.EMPTY;
    if (this.lacksInputs) return "its inputs match no file";
    if (!last) return "there is no record of an earlier run";
    if (typeof last.fingerprint !== "string") return "its last run left no result to trust";
    if (!last.success || !last.handsOn) return "duty's version changed";
    const difference = this.fingerprint.differenceFrom(last);
    this.#cause = difference ? difference.cause : last.cause;
    if (difference) return difference.reason;
    const fact = await this.outdatedFact(last.success);
    if (fact) return `${fact} changed`;
    const change = await this.#outputChange(last.outputs) ?? this.#rewrittenStamp(last);
    if (change === undefined) this.#vouched = last;
    return change;
  }

  /** A stamp stands for work elsewhere. A run that could not write its record may have done other work since. */
  #rewrittenStamp({ handsOn, endTime = Infinity }: LastRun): string | undefined {
    if (!handsOn?.isStamp || this.description.outputs.isEmpty) return undefined;
    const isLater = ({ mtime }: FileInfo) => mtime > endTime + 1 && mtime <= Date.now() + 1;
    const [path] = this.outputs.find().byPath.entries().find(([, info]) => info.isFile && isLater(info)) ?? [];
    return path && `output ${this.cache.show(this.description.outputs.folder, path)} was written after its last run`;
  }

  async #outputChange(then: Snapshot): Promise<string | undefined> {
    const now = await this.outputs.snapshot();
    this.outputSnapshot = now;
    if (now === then) return undefined;
    const found = changes(then.items, now.items);
    this.hasFoundStrangers = found.at(0)?.verb === "was added";
    const change = summarize(found, (path) => this.cache.show(this.description.outputs.folder, path));
    if (change) return `output ${change}`;
    return now.digest === then.digest ? undefined : "its outputs changed";
  }
}
