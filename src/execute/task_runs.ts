import type { Config } from "../context/context.ts";
import { effectiveOptions } from "../context/layers.ts";
import { Stopped } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { reached } from "../core/reached.ts";
import { abortable, ignore } from "../core/wait.ts";
import { callersOf, forgivenIn, waitedFor } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import { doesTheSame, type EffectiveSettings, forgiveAlike, settingsOf } from "../plan/effective_settings.ts";
import { cycleError, shortestPath } from "../plan/cycle.ts";
import type { RunRequest, RunServices } from "./run_services.ts";
import type { UnderWay } from "./side_by_side.ts";
import type { Node, Task } from "../plan/task.ts";
import { TaskRun } from "./task_run.ts";

interface Started {
  readonly run: TaskRun;
  readonly outcome: Promise<void>;
  /** The runs that have asked for it. */
  readonly users: Journal[];
}

/** All the task runs of an invocation. It lets an earlier run stand in for a later one where that is as good. */
export class TaskRuns {
  readonly journals: Journal[] = [];
  /** Runs in one queue take turns. A task has its own, but those of a duty that have the same outputs share one. */
  readonly #queues = new Map<object, Map<string, Started[]>>();
  readonly #waits = new Map<Journal, Set<readonly Started[]>>();
  readonly #unfinished = new Set<Journal>();
  readonly #latest = new Map<Task, Started>();
  /** The plan has no cycle, so only a wait that is not in the plan can close one. */
  #mayDeadlock = false;

  constructor(private readonly services: RunServices, private readonly configOf: (task: Task) => Config) {}

  /** Resolves to a run of `task` that has succeeded and meets `request`, which may be a new one. */
  async obtain(task: Task, request: RunRequest): Promise<TaskRun> {
    const settings = settingsOf(task, request.inherited, this.configOf(task));
    const queue = this.#queueOf(task);
    this.#mayDeadlock ||= !!request.needsValue;
    if (request.fresh && this.#mayDeadlock) refuseRecursion(task, request.caller);
    const since = queue.findLastIndex(({ run }) => request.after?.includes(run.journal)) + 1;
    const unfit = new Set(queue.slice(0, since).map(({ run }) => run));
    while (!request.fresh) {
      // Where runs write the same outputs, only those of the last one are still there.
      const earlier = (task.outputs ? queue.slice(-1) : queue).findLast(({ run }) => {
        return run.journal.task === task && !unfit.has(run) && doesTheSame(run.journal.settings, settings);
      });
      if (earlier) {
        if (await this.#standsIn(earlier, settings, request)) return earlier.run;
        unfit.add(earlier.run);
        continue;
      }
      const ahead = this.#ahead(queue, task, request);
      if (!ahead) break;
      await this.#awaitTurn(ahead, request);
    }
    if (task.outputs) this.#warnOfOverwriting(queue.at(-1), task, request);
    return await this.#start(new TaskRun(task, settings, request, this.services), queue);
  }

  latestOf(task: Task): Journal | undefined {
    return this.#latest.get(task)?.run.journal;
  }

  /** Only in other members, which inherit nothing, and without parameters: no other run can come between. */
  underWayAmong(nodes: readonly Node[], caller: Journal, signal: AbortSignal): UnderWay | undefined {
    const isFixed = ({ member, duty }: Task) => member && member !== caller.task.member && duty.params.size === 0;
    const runs = nodes.flatMap((node) => this.#latest.get(node as Task) ?? [])
      .filter(({ run: { journal } }) => this.#unfinished.has(journal) && isFixed(journal.task));
    if (runs.length === 0) return undefined;
    return { tasks: new Set(runs.map(({ run }) => run.journal.task)), ended: this.#awaitEnds(runs, caller, signal) };
  }

  /** Resolves when `runs` are over, or when `obtain` would not wait for them either. */
  async #awaitEnds(runs: readonly Started[], caller: Journal, signal: AbortSignal): Promise<void> {
    try {
      using _ = this.#waitForOthers(runs, caller);
      for (const { outcome } of runs) await abortable(outcome.catch(ignore), signal);
    } catch { /* `obtain` meets the cycle or the stop again. */ }
  }

  #queueOf(task: Task): Started[] {
    const [owner, key] = task.outputs ? [task.duty, [task.folder, ...task.outputs].join("\0")] : [task, ""];
    return kept(kept(this.#queues, owner, () => new Map()), key, () => []);
  }

  async #start(run: TaskRun, queue: Started[]): Promise<TaskRun> {
    const { journal } = run;
    // In a callback, so that a long chain of duties does not grow the stack.
    const outcome = Promise.resolve().then(() => run.perform()).finally(() => this.#unfinished.delete(journal));
    const started: Started = { run, outcome, users: journal.caller ? [journal.caller] : [] };
    this.journals.push(journal);
    this.#unfinished.add(journal);
    this.#latest.set(journal.task, started);
    queue.push(started);
    using _ = this.#noteWaits(journal.caller, [started]);
    await outcome;
    return run;
  }

  /** Waits for an earlier run. Its failure is thrown, unless it was only stopped along with whoever started it. */
  async #standsIn(earlier: Started, wanted: EffectiveSettings, request: RunRequest): Promise<boolean> {
    const { run, outcome } = earlier;
    const { signal } = request.failures;
    if (request.caller) earlier.users.push(request.caller);
    using _ = this.#waitForOthers([earlier], request.caller);
    try {
      await (this.#unfinished.has(run.journal) ? abortable(outcome, signal) : outcome);
    } catch (error) {
      if (signal.aborted || !(error instanceof Stopped)) throw error;
      return false;
    }
    return (run.returned !== undefined || !request.needsValue) && this.#wouldForgive(run.journal, wanted);
  }

  /** Whether each failure that `run` was forgiven, in what it ran too, would be forgiven under `wanted`. */
  #wouldForgive(run: Journal, wanted: EffectiveSettings): boolean {
    if (forgiveAlike(run.settings, wanted)) return true;
    if (!reached([run], waitedFor).values().some((it) => forgivenIn(it).length > 0)) return true;
    if (!forgivenIn(run).every(({ inCode }) => effectiveOptions(wanted, inCode).nofail)) return false;
    return run.all("waited").every(({ run: other, as }) => {
      const inherited = { flags: wanted.flags, by: run.task, options: as === "step" ? wanted.defaults : undefined };
      return this.#wouldForgive(other, settingsOf(other.task, inherited, this.configOf(other.task)));
    });
  }

  /** To wait for the reader would be wrong where that is a server, which never ends. */
  #warnOfOverwriting(last: Started | undefined, task: Task, { caller }: RunRequest): void {
    if (!last || last.run.journal.task === task || last.run.journal.task.isLeftOut) return;
    const reader = last.users.find((user) =>
      this.#unfinished.has(user) && user.task.body.kind !== "none" && !this.#waitPath(user, caller)
    );
    if (!reader) return;
    const danger =
      `while ${reader.task.name} may be reading those for other arguments. Make outputs a function of the arguments`;
    this.services.shared.supervisor.reporter.warn(`warning: ${task.name} writes its outputs ${danger}`);
  }

  /** A run whose turn it still is. One with other arguments may call this task, and then lends it its turn. */
  #ahead(queue: readonly Started[], task: Task, { caller }: RunRequest): Started | undefined {
    return queue.find(({ run: { journal: run } }) =>
      this.#unfinished.has(run) && (run.task === task || !this.#waitPath(run, caller))
    );
  }

  async #awaitTurn(ahead: Started, { caller, failures }: RunRequest): Promise<void> {
    this.#mayDeadlock = true;
    using _ = this.#waitForOthers([ahead], caller);
    await abortable(ahead.outcome.catch(ignore), failures.signal);
  }

  /** Notes a wait for runs that others have started, and throws if it could never end. */
  #waitForOthers(runs: readonly Started[], caller: Journal | undefined): Disposable {
    for (const { run: { journal: run } } of this.#mayDeadlock ? runs : []) {
      const path = this.#unfinished.has(run) && this.#waitPath(run, caller);
      if (path) throw cycleError([...path, run].map(({ task }) => task));
    }
    return this.#noteWaits(caller, runs);
  }

  #noteWaits(caller: Journal | undefined, runs: readonly Started[]): Disposable {
    if (caller) kept(this.#waits, caller, () => new Set()).add(runs);
    return { [Symbol.dispose]: () => void (caller && this.#waits.get(caller)!.delete(runs)) };
  }

  /** The runs through which `from` waits for `to`, if it does. */
  #waitPath(from: Journal, to: Journal | undefined): Journal[] | undefined {
    if (from === to) return [from];
    const awaitedBy = (waiter: Journal) => [...this.#waits.get(waiter) ?? []].flat().map(({ run }) => run.journal);
    return to && shortestPath(from, to, awaitedBy);
  }
}

function refuseRecursion(task: Task, caller: Journal | undefined): void {
  const path = [task];
  for (const run of caller ? [caller, ...callersOf(caller)] : []) {
    path.push(run.task);
    if (run.task === task) throw cycleError(path.reverse());
  }
}
