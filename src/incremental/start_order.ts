import { settlesWithin, sleep } from "../core/wait.ts";
import { type Task, tasksIn } from "../plan/task.ts";
import { DutyRecord } from "../store/record.ts";
import type { State } from "../store/state.ts";
import { recordIdOf } from "./duty_describer.ts";

/** How long a duty that has to run lets those go first that are still being checked. */
const MOST_SECONDS = 0.1;

/** Of the duties that are ready, it lets those start first that have the longest recorded way to the end of the plan. */
export class StartOrder {
  readonly #inCheck = new Set<Task>();
  #ways?: Map<Task, number>;
  #batch?: { readonly waiting: [way: number, go: () => void][]; readonly isComplete: PromiseWithResolvers<void> };

  constructor(private readonly planned: ReadonlySet<Task>, private readonly state: State) {}

  /** The records are read only once some duty has to run. */
  wayOf(task: Task): number {
    this.#ways ??= waysToTheEnd(this.planned, (it) => {
      return it.duty.isIncremental ? new DutyRecord(this.state, recordIdOf(it)).last?.success?.seconds ?? 0 : 0;
    });
    return this.#ways.get(task) ?? 0;
  }

  checking(task: Task): Disposable {
    this.#inCheck.add(task);
    return {
      [Symbol.dispose]: () => {
        this.#inCheck.delete(task);
        if (this.#inCheck.size === 0) this.#batch?.isComplete.resolve();
      },
    };
  }

  /** Resolves when the task may ask for a job slot. */
  async turnOf(task: Task): Promise<void> {
    const way = this.wayOf(task);
    if (!this.#batch && !this.#inCheck.values().some((other) => this.wayOf(other) > way)) return;
    if (!this.#batch) {
      const batch = this.#batch = { waiting: [] as [number, () => void][], isComplete: Promise.withResolvers<void>() };
      // The turn of the event loop lets the last one that was checked join.
      settlesWithin(batch.isComplete.promise, MOST_SECONDS).then(() => sleep(0)).then(() => {
        this.#batch = undefined;
        for (const [, go] of batch.waiting.sort(([a], [b]) => b - a)) go();
      });
    }
    await new Promise<void>((go) => this.#batch!.waiting.push([way, go]));
  }
}

/** For each task, the seconds from its start to the end of the longest chain of tasks that wait for it. */
export function waysToTheEnd(tasks: ReadonlySet<Task>, secondsOf: (task: Task) => number): Map<Task, number> {
  const stepsOf = (task: Task) => tasksIn([...task.pre, ...task.earlier ?? []]);
  const users = new Map<Task, number>();
  for (const task of tasks) for (const step of stepsOf(task)) users.set(step, (users.get(step) ?? 0) + 1);
  const ways = new Map<Task, number>();
  // A task's way is known once those of all its users are. A loop, since a plan may be deeper than the stack.
  const ready = [...tasks].filter((task) => !users.has(task));
  for (const task of ready) {
    const way = (ways.get(task) ?? 0) + secondsOf(task);
    ways.set(task, way);
    for (const step of stepsOf(task)) {
      ways.set(step, Math.max(ways.get(step) ?? 0, way));
      users.set(step, users.get(step)! - 1);
      if (users.get(step) === 0) ready.push(step);
    }
  }
  return ways;
}
