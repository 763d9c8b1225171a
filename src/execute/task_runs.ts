import type { Config } from "../context/context.ts";
import { effectiveOptions } from "../context/layers.ts";
import { Stopped } from "../core/error.ts";
import { abortable, ignore } from "../core/wait.ts";
import { conditionsOf, doesTheSame, type EffectiveSettings, forgiveAlike } from "../plan/conditions.ts";
import { cycleError, shortestPath } from "../plan/cycle.ts";
import type { RunRequest, RunServices } from "./scheduler.ts";
import type { Task } from "../plan/task.ts";
import { TaskRun } from "./task_run.ts";

interface Started {
  readonly run: TaskRun;
  readonly outcome: Promise<void>;
  /** The runs that have asked for it. */
  readonly users: TaskRun[];
}

/** All the task runs of an invocation. It lets an earlier run stand in for a later one where that is as good. */
export class TaskRuns {
  /** Runs in one queue take turns. A task has its own, but those of a duty that have the same outputs share one. */
  readonly #queues = new Map<object, Map<string, Started[]>>();
  readonly #waits = new Map<TaskRun, Set<TaskRun>>();
  readonly #unfinished = new Set<TaskRun>();
  /** The plan has no cycle, so only a wait that is not in the plan can close one. */
  #mayDeadlock = false;

  constructor(private readonly scheduler: RunServices<TaskRun>, private readonly configOf: (task: Task) => Config) {}

  /** Resolves to a run of `task` that has succeeded and meets `demand`, which may be a new one. */
  async obtain(task: Task, demand: RunRequest<TaskRun>): Promise<TaskRun> {
    const conditions = conditionsOf(task, demand.offer, this.configOf(task));
    const queue = this.#queueOf(task);
    this.#mayDeadlock ||= !!demand.needsValue;
    if (demand.fresh && this.#mayDeadlock) refuseRecursion(task, demand.caller);
    const since = queue.findLastIndex(({ run }) => demand.after?.includes(run)) + 1;
    const unfit = new Set(queue.slice(0, since).map(({ run }) => run));
    while (!demand.fresh) {
      // Where runs write the same outputs, only those of the last one are still there.
      const earlier = (task.outputs ? queue.slice(-1) : queue).findLast(({ run }) => {
        return run.task === task && !unfit.has(run) && doesTheSame(run.conditions, conditions);
      });
      if (earlier) {
        if (await this.#standsIn(earlier, conditions, demand)) return earlier.run;
        unfit.add(earlier.run);
        continue;
      }
      const ahead = this.#ahead(queue, task, demand);
      if (!ahead) break;
      await this.#awaitTurn(ahead, demand);
    }
    if (task.outputs) this.#warnOfOverwriting(queue.at(-1), task, demand);
    return await this.#start(new TaskRun(task, conditions, demand, this.scheduler), queue);
  }

  #queueOf(task: Task): Started[] {
    const [owner, key] = task.outputs ? [task.duty, [task.folder, ...task.outputs].join("\0")] : [task, ""];
    const queues = this.#queues.get(owner) ?? new Map<string, Started[]>();
    const queue = queues.get(key) ?? [];
    this.#queues.set(owner, queues.set(key, queue));
    return queue;
  }

  async #start(run: TaskRun, queue: Started[]): Promise<TaskRun> {
    // In a callback, so that a long chain of duties does not grow the stack.
    const outcome = Promise.resolve().then(() => run.perform()).finally(() => this.#unfinished.delete(run));
    const started = { run, outcome, users: run.demand.caller ? [run.demand.caller] : [] };
    this.#unfinished.add(run);
    queue.push(started);
    using _ = this.#noteWait(run.demand.caller, run);
    await outcome;
    return run;
  }

  /** Waits for an earlier run. Its failure is thrown, unless it was only stopped along with whoever started it. */
  async #standsIn(earlier: Started, wanted: EffectiveSettings, demand: RunRequest<TaskRun>): Promise<boolean> {
    const { run, outcome } = earlier;
    const { signal } = demand.failures;
    if (demand.caller) earlier.users.push(demand.caller);
    using _ = this.#waitForOther(earlier, demand.caller);
    try {
      await (this.#unfinished.has(run) ? abortable(outcome, signal) : outcome);
    } catch (error) {
      if (signal.aborted || !(error instanceof Stopped)) throw error;
      return false;
    }
    return (run.returned !== undefined || !demand.needsValue) && this.#wouldForgive(run, wanted);
  }

  /** Whether each failure that `run` was forgiven, in what it ran too, would be forgiven under `wanted`. */
  #wouldForgive(run: TaskRun, wanted: EffectiveSettings): boolean {
    if (!run.hasForgiven || forgiveAlike(run.conditions, wanted)) return true;
    if (!run.forgiven.every((inCode) => effectiveOptions(wanted, inCode).nofail)) return false;
    return [...run.before, ...run.called, ...run.after].every((other) => {
      const offer = { flags: wanted.flags, by: run.task, options: run.steps.has(other) ? wanted.defaults : undefined };
      return this.#wouldForgive(other, conditionsOf(other.task, offer, this.configOf(other.task)));
    });
  }

  /** To wait for the reader would be wrong where that is a server, which never ends. */
  #warnOfOverwriting(last: Started | undefined, task: Task, { caller }: RunRequest<TaskRun>): void {
    if (!last || last.run.task === task) return;
    const reader = last.users.find((user) =>
      this.#unfinished.has(user) && user.task.duty.body && !this.#waitPath(user, caller)
    );
    if (!reader) return;
    const danger =
      `while ${reader.task.name} may be reading those for other arguments. Make outputs a function of the arguments`;
    this.scheduler.shared.supervisor.reporter.warn(`warning: ${task.name} writes its outputs ${danger}`);
  }

  /** A run whose turn it still is. One with other arguments may call this task, and then lends it its turn. */
  #ahead(queue: readonly Started[], task: Task, { caller }: RunRequest<TaskRun>): Started | undefined {
    return queue.find(({ run }) => this.#unfinished.has(run) && (run.task === task || !this.#waitPath(run, caller)));
  }

  async #awaitTurn(ahead: Started, { caller, failures }: RunRequest<TaskRun>): Promise<void> {
    this.#mayDeadlock = true;
    using _ = this.#waitForOther(ahead, caller);
    await abortable(ahead.outcome.catch(ignore), failures.signal);
  }

  /** Notes a wait for a run that another has started, and throws if it could never end. */
  #waitForOther({ run }: Started, caller: TaskRun | undefined): Disposable {
    const path = this.#mayDeadlock && this.#unfinished.has(run) && this.#waitPath(run, caller);
    if (path) throw cycleError([...path, run].map(({ task }) => task));
    return this.#noteWait(caller, run);
  }

  #noteWait(caller: TaskRun | undefined, run: TaskRun): Disposable {
    if (caller) this.#waits.set(caller, (this.#waits.get(caller) ?? new Set()).add(run));
    return { [Symbol.dispose]: () => void (caller && this.#waits.get(caller)!.delete(run)) };
  }

  /** The runs through which `from` waits for `to`, if it does. */
  #waitPath(from: TaskRun, to: TaskRun | undefined): TaskRun[] | undefined {
    if (from === to) return [from];
    return to && shortestPath(from, to, (run) => this.#waits.get(run) ?? []);
  }
}

function refuseRecursion(task: Task, caller: TaskRun | undefined): void {
  const path = [task];
  for (let run = caller; run; run = run.demand.caller) {
    path.push(run.task);
    if (run.task === task) throw cycleError(path.reverse());
  }
}
