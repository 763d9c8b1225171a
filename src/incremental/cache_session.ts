import { activeDuty } from "../command/active_duty.ts";
import type { Config } from "../context/context.ts";
import { hideSecrets } from "../context/secrets.ts";
import { reasonOf, Stopped } from "../core/error.ts";
import { Semaphore } from "../core/semaphore.ts";
import { ignore, sleep } from "../core/wait.ts";
import { hashText } from "../files/hash.ts";
import type { Journal } from "../journal/journal.ts";
import type { Task } from "../plan/task.ts";
import type { Reporter } from "../report/reporter.ts";
import { Cache } from "../store/cache.ts";
import { RunLog } from "../store/run_log.ts";
import { WriterNotice } from "../store/writers.ts";
import { DutyDescriber } from "./duty_describer.ts";
import type { IncrementalSetup } from "./setup.ts";
import type { Sharing } from "./sharing.ts";
import { StartOrder } from "./start_order.ts";
import { globsIn } from "./task_globs.ts";

/** How long code that a duty has left behind gets to fail, at the end of a run that has recorded that duty. */
const GRACE_SECONDS = 0.005;

/** What the incremental duties of one invocation have in common. */
export class CacheSession {
  readonly cache: Cache;
  readonly describer: DutyDescriber;
  readonly reporter: Reporter;
  /** With one job the order gains nothing, and stays that of the plan. */
  readonly order?: StartOrder;
  /** With all checks under way at once, their garbage would live long enough to be taken for lasting. */
  readonly checks: Semaphore = new Semaphore(16);
  /** Each search holds a lock, which is an open file. macOS allows a process 256 of those. */
  readonly searches: Semaphore = new Semaphore(32);
  /** Each takes back what was recorded of a duty with code of its own, which may have left some of it running. */
  readonly #revocations: (() => void)[] = [];
  readonly #unstored: { name: string; cause: string }[] = [];
  readonly #settings: Config["tasks"];
  #hasWarnedOfWriting = false;
  #knowsAllSecrets = false;
  #sharing?: Promise<Sharing>;

  constructor(readonly setup: IncrementalSetup) {
    const { registry, configOf, activity, supervisor } = setup;
    this.#settings = configOf(registry.root).tasks;
    this.cache = new Cache(registry.folder, { limit: this.#settings.cacheLimit, activity });
    this.describer = new DutyDescriber(setup, this.cache);
    if (setup.jobs > 1 && setup.planned.size > setup.jobs) this.order = new StartOrder(setup.planned, this.cache.state);
    this.reporter = supervisor.reporter;
    this.reporter.terminal.onLog = (text) => activeDuty()?.log?.write(new TextEncoder().encode(text));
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

  warn(journal: Journal, message: string): void {
    journal.add({ kind: "warning" });
    this.reporter.warn(`warning: ${journal.task.name}: ${message}`);
  }

  /** State that cannot be written is worth a warning, and is no failure. */
  async attempt<T>(action: () => T | Promise<T>): Promise<T | undefined> {
    try {
      return await action();
    } catch (error) {
      if (error instanceof Stopped) throw error;
      this.#cannotWrite(error);
    }
  }

  openLog({ name }: Task): RunLog {
    this.#hideAllSecrets();
    return new RunLog(this.cache.state, name, (error) => this.#cannotWrite(error));
  }

  /** Tells the duties of a member, in any process, that a service is up which may write anywhere in its folder. */
  announceService({ name, folder }: Task): Promise<Disposable | undefined> {
    const key = hashText(`service ${name} ${Deno.pid}`);
    const writer = { outputs: globsIn(folder, ["."], true), isDestructive: false, service: name };
    return this.attempt(() => {
      using held = new DisposableStack();
      held.use(this.cache.state.tryLock(key));
      held.use(new WriterNotice(this.cache, key, writer));
      return held.move();
    });
  }

  /** For a result that the user can have stored. All of them get one hint, at the end. */
  noteUnstored(name: string, cause: string): void {
    this.#unstored.push({ name, cause });
  }

  /** Nothing tells whose code it is that fails astray, so then no duty with code keeps what it has recorded. */
  onStrayFailure(revoke: () => void): void {
    this.#revocations.push(revoke);
  }

  /** Comes when the last duty has ended, while Ctrl-C still works. */
  async finishTransfers(): Promise<void> {
    if (this.#revocations.length > 0) {
      await sleep(GRACE_SECONDS);
      // On a busy machine, this still queues behind the file operations that such code waits for.
      await Deno.stat(this.cache.root).catch(ignore);
    }
    await (await this.#sharing)?.finish();
  }

  async close(journals: readonly Journal[]): Promise<void> {
    if (this.setup.hasStrayFailure()) { for (const revoke of this.#revocations) await this.attempt(revoke); }
    const isReal = ({ task, settings }: Journal) => task.duty.isIncremental && !settings.options.dry;
    if (journals.some(isReal)) await this.attempt(() => this.cache.close());
    this.cache.state.releaseDrafts();
    const [first, ...others] = this.#unstored;
    const subject = others.length > 0 ? `and ${others.length} more are` : "is";
    if (first) this.reporter.aside(`hint: ${first.name} ${subject} not stored, because ${first.cause}`);
  }

  /** A log is kept and shared, so it must not hold the secret of a duty that is not in this run either. */
  #hideAllSecrets(): void {
    if (this.#knowsAllSecrets) return;
    this.#knowsAllSecrets = true;
    const { registry, configOf } = this.setup;
    const declared = registry.namespaces.flatMap((namespace) => [
      ...configOf(namespace).run.secrets ?? [],
      ...namespace.entries.flatMap(({ duty }) => duty.defaults.secrets ?? []),
    ]);
    hideSecrets({ secrets: [...new Set(declared)] }, this.reporter, { isWithheld: true });
  }

  #cannotWrite(error: unknown): void {
    if (!this.#hasWarnedOfWriting) this.reporter.warn(`warning: cannot write to .duty: ${reasonOf(error)}`);
    this.#hasWarnedOfWriting = true;
  }
}
