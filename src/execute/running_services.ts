import type { ServiceJob } from "../command/job.ts";
import type { OutputLog } from "../command/supervisor.ts";
import { Cancelled } from "../core/error.ts";
import { abortable } from "../core/wait.ts";
import { reached, waitedFor } from "../journal/conclusions.ts";
import type { Journal, Listener } from "../journal/journal.ts";
import { reachable, type Task } from "../plan/task.ts";

/** A duty with `service` that has started. */
export interface Service {
  readonly journal: Journal;
  readonly job: ServiceJob;
  readonly log?: OutputLog;
  /** Tells other duties that it is up, until it is disposed of. */
  readonly notice?: Disposable;
  /** Runs its commands once more, without its `pre`. */
  startAgain(): Promise<void>;
}

/** The duties with `service` that are up, and the runs that depend on them. */
export class RunningServices {
  readonly #up = new Map<Task, Service>();
  /** Those of them that have ended by themselves, without a failure. */
  readonly #ended = new Set<Task>();
  /** The latest start of each, also of those that are down. */
  readonly #latest = new Map<Task, Service>();
  readonly #down = new WeakSet<Service>();
  #changed = Promise.withResolvers<void>();
  /** Each aborts when its run has lost a service. */
  readonly #losses = new Map<Journal, AbortController>();
  #restarts = 0;

  constructor(
    private readonly invocation: { fail(error: unknown, task: Task): void; journals(): readonly Journal[] },
  ) {}

  get tasks(): Task[] {
    return [...this.#up.keys()];
  }

  serviceOf(task: Task): Service | undefined {
    return this.#latest.get(task);
  }

  isUp(task: Task): boolean {
    return this.#up.has(task) && !this.#down.has(this.#up.get(task)!);
  }

  /** A run that comes to need a service which has crashed already has lost it too. */
  readonly listener: Listener = (journal, event) => {
    const isNeed = event.kind === "waited" && event.as !== "earlier" && event.phase !== "post";
    if (isNeed && this.#losses.get(event.run)?.signal.aborted) this.#cancel(journal);
  };

  /** Aborts when a service that `run` needs has crashed. */
  lossSignal(run: Journal): AbortSignal {
    if (!this.#losses.has(run)) this.#losses.set(run, new AbortController());
    return this.#losses.get(run)!.signal;
  }

  keep(service: Service): void {
    const { journal, job, notice } = service;
    this.#up.set(journal.task, service);
    this.#latest.set(journal.task, service);
    job.join().finally(() => {
      this.#down.add(service);
      notice?.[Symbol.dispose]();
    }).then(() => {
      if (this.#up.get(journal.task) === service) this.#ended.add(journal.task);
      this.#changed.resolve();
    }, (error) => this.crashed(journal, error));
  }

  /** Takes note that the job of `run` has failed, and stops all that needs it. */
  crashed(run: Journal, error: unknown): void {
    this.invocation.fail(error, run.task);
    const needs = this.invocation.journals().flatMap((user) =>
      waitedFor(user, ["pre", "body"]).map((needed) => ({ user, needed }))
    );
    const byNeeded = Map.groupBy(needs, ({ needed }) => needed);
    for (const user of reached([run], (it) => byNeeded.get(it)?.map(({ user }) => user) ?? [])) this.#cancel(user);
  }

  /** Ends one service. Unlike an end of its own, that does not end the others. */
  async stop(task: Task): Promise<void> {
    const service = this.#up.get(task);
    this.#up.delete(task);
    this.#ended.delete(task);
    await service?.job.stop();
    this.#changed.resolve();
  }

  /** Stops one service and starts it again, and resolves when it is ready. What needs it goes on meanwhile. */
  async restart(task: Task): Promise<void> {
    const service = this.#latest.get(task);
    if (!service) return;
    this.#restarts++;
    await this.stop(task);
    if (this.#losses.get(service.journal)?.signal.aborted) this.#losses.delete(service.journal);
    await service.startAgain().catch((error) => this.crashed(service.journal, error));
    this.#restarts--;
    this.#changed.resolve();
  }

  /** Whether one of them is what the user came for: it is among `asked`, or reached through duties without a body. */
  areWanted(asked: readonly Task[]): boolean {
    if (this.#up.size === 0) return false;
    const reached = reachable(asked, ({ body, pre, post }) => body.kind === "none" ? [...pre, ...post] : []);
    return !reached.isDisjointFrom(this.#up);
  }

  /** Resolves to one that has ended by itself without a failure, or to nothing when none is left. */
  async nextEnd(signal: AbortSignal): Promise<Task | undefined> {
    while (this.#ended.size === 0 && this.#up.size + this.#restarts > 0) {
      this.#changed = Promise.withResolvers();
      await abortable(this.#changed.promise, signal);
    }
    return [...this.#ended][0];
  }

  #cancel(run: Journal): void {
    this.#losses.get(run)?.abort(new Cancelled());
    if (this.#up.has(run.task)) this.stop(run.task);
  }
}
