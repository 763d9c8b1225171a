import { Cache } from "../store/cache.ts";
import type { Success } from "../store/record.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import type { Config } from "../context/context.ts";
import { reasonOf, Stopped } from "../core/error.ts";
import type { Reporter } from "../report/reporter.ts";
import type { PendingRun } from "../plan/run_record.ts";
import { DutyDescriber } from "./duty_describer.ts";
import type { IncrementalSetup } from "./setup.ts";
import type { Sharing } from "./sharing.ts";

/** What the incremental duties of one invocation have in common. */
export class InvocationCache {
  readonly cache: Cache;
  readonly describer: DutyDescriber;
  readonly reporter: Reporter;
  /** What has been recorded of duties with code of their own, which may have left some of it running. */
  readonly revocable: UpToDateCheck[] = [];
  readonly #settings: Config["tasks"];
  #sharing?: Promise<Sharing>;

  constructor(readonly setup: IncrementalSetup) {
    const { registry, configOf, activity, supervisor } = setup;
    this.#settings = configOf(registry.root).tasks;
    this.cache = new Cache(registry.folder, { limit: this.#settings.cacheLimit, activity });
    this.describer = new DutyDescriber(setup, this.cache);
    this.reporter = supervisor.reporter;
  }

  get isSharing(): boolean {
    return !this.setup.noSharedCache && !!this.#settings.cacheUrl;
  }

  /** The shared cache, if it is in use. It is loaded at the first call. */
  sharing(): Promise<Sharing> | undefined {
    if (!this.isSharing) return undefined;
    this.#sharing ??= import("./sharing.ts").then(({ Sharing }) => new Sharing(this.cache, this.#settings, this.setup));
    return this.#sharing;
  }

  async finishTransfers(): Promise<void> {
    await (await this.#sharing)?.finish();
  }

  /** Makes a duty's result known to those that come after it. */
  publish({ record }: PendingRun, check: UpToDateCheck, success: Success): void {
    const { fingerprint: { inputs }, outputSnapshot: outputs } = check;
    this.describer.outcomes.set(record, { result: check.result(), success, inputs, outputs });
  }

  /** Under `--why`, says something about the duty. `words` follow its name. */
  explain({ record, context }: PendingRun, words: string): void {
    if (this.setup.why) this.reporter.say(`${record.task.name} ${words}`, context.commands.effective().fmt);
  }

  warn({ record }: PendingRun, message: string): void {
    this.reporter.warn(`warning: ${record.task.name}: ${message}`);
  }

  /** State that cannot be written is worth a warning, and is no failure. */
  async attempt<T>(action: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await action();
    } catch (error) {
      if (error instanceof Stopped) throw error;
      this.reporter.noticeOnce(`warning: cannot write to .duty: ${reasonOf(error)}`);
    }
  }
}
