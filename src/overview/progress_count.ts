import type { Listener } from "../journal/journal.ts";
import { isWork, type Task } from "../plan/task.ts";

/** How far a run is: `7/24`. Duties that code runs join the count as they start. */
export class ProgressCount {
  readonly #all: Set<Task>;
  readonly #done = new Set<Task>();
  readonly #failed = new Set<Task>();

  constructor(planned: Iterable<Task>) {
    this.#all = new Set(planned);
  }

  readonly listener: Listener = ({ task }, event) => {
    if (!isWork(task)) return;
    this.#all.add(task);
    if (event.kind !== "ended") return;
    this.#done.add(task);
    if (event.outcome === "failed") this.#failed.add(task);
  };

  get text(): string | undefined {
    const failed = this.#failed.size > 0 ? `, ${this.#failed.size} failed` : "";
    return this.#all.size > 1 ? `${this.#done.size}/${this.#all.size} done${failed}` : undefined;
  }
}
