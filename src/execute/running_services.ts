import type { ServiceJob } from "../command/job.ts";
import type { OutputLog } from "../command/supervisor.ts";
import { Cancelled } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { reached } from "../core/reached.ts";
import { abortable } from "../core/wait.ts";
import { waitedFor } from "../journal/conclusions.ts";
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

/** One that has `ended` has done so by itself and without a failure. Only one that is `stopped` is done with. */
type State = "up" | "ended" | "crashed" | "stopped";

/** The duties with `service` that are up, and the runs that depend on them. */
export class RunningServices {
  /** The latest start of each. */
  readonly #starts = new Map<Task, { readonly service: Service; state: State }>();
  #changed = Promise.withResolvers<void>();
  /** Each aborts when its run has lost a service. */
  readonly #losses = new Map<Journal, AbortController>();
  #restarts = 0;

  constructor(
    private readonly invocation: { fail(error: unknown, task: Task): void; journals(): readonly Journal[] },
  ) {}

  get tasks(): Task[] {
    return this.#tasksWhere((state) => state !== "stopped");
  }

  serviceOf(task: Task): Service | undefined {
    return this.#starts.get(task)?.service;
  }

  isUp(task: Task): boolean {
    return this.#starts.get(task)?.state === "up";
  }

  /** A run that comes to need a service which has crashed already has lost it too. */
  readonly listener: Listener = (journal, event) => {
    const isNeed = event.kind === "waited" && event.as !== "earlier" && event.phase !== "post";
    if (isNeed && this.#losses.get(event.run)?.signal.aborted) this.#cancel(journal);
  };

  /** Aborts when a service that `run` needs has crashed. */
  lossSignal(run: Journal): AbortSignal {
    return kept(this.#losses, run, () => new AbortController()).signal;
  }

  keep(service: Service): void {
    const { journal, job, notice } = service;
    const start = { service, state: "up" as State };
    this.#starts.delete(journal.task);
    this.#starts.set(journal.task, start);
    const end = (state: State) => {
      if (start.state === "up") start.state = state;
      notice?.[Symbol.dispose]();
    };
    job.join().then(() => {
      end("ended");
      this.#changed.resolve();
    }, (error) => {
      end("crashed");
      this.crashed(journal, error);
    });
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
    const start = this.#starts.get(task);
    if (!start || start.state === "stopped") return;
    start.state = "stopped";
    await start.service.job.stop();
    this.#changed.resolve();
  }

  /** Stops one service and starts it again, and resolves when it is ready. What needs it goes on meanwhile. */
  async restart(task: Task): Promise<void> {
    const service = this.serviceOf(task);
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
    if (this.#starts.size === 0) return false;
    const wanted = reachable(asked, ({ body, pre, post }) => body.kind === "none" ? [...pre, ...post] : []);
    return this.tasks.some((task) => wanted.has(task));
  }

  /** Resolves to one that has ended by itself without a failure, or to nothing when none is left. */
  async nextEnd(signal: AbortSignal): Promise<Task | undefined> {
    const ended = () => this.#tasksWhere((state) => state === "ended").at(0);
    while (!ended() && this.tasks.length + this.#restarts > 0) {
      this.#changed = Promise.withResolvers();
      await abortable(this.#changed.promise, signal);
    }
    return ended();
  }

  #cancel(run: Journal): void {
    this.#losses.get(run)?.abort(new Cancelled());
    this.stop(run.task);
  }

  #tasksWhere(holds: (state: State) => boolean): Task[] {
    return [...this.#starts].filter(([, { state }]) => holds(state)).map(([task]) => task);
  }
}
