import { settlesWithin, sleep } from "../core/wait.ts";
import { waysToTheEnd } from "../plan/longest_path.ts";
import type { Task } from "../plan/task.ts";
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
