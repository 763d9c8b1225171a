import type { Job } from "../command/job.ts";
import { abortable } from "../core/wait.ts";
import { reachable, type Task } from "../plan/task.ts";

/** The duties with `service` that are up. */
export class RunningServices {
  readonly #tasks = new Set<Task>();
  readonly #firstEnd = Promise.withResolvers<Task>();

  constructor(private readonly fail: (error: unknown, duty: string) => void) {}

  keep(task: Task, job: Job): void {
    this.#tasks.add(task);
    job.join().then(() => this.#firstEnd.resolve(task), (error) => this.fail(error, task.name));
  }

  /** Whether one of them is what the user came for: it is among `asked`, or reached through duties without a body. */
  areWanted(asked: readonly Task[]): boolean {
    if (this.#tasks.size === 0) return false;
    const reached = reachable(asked, ({ body, pre, post }) => body.kind === "none" ? [...pre, ...post] : []);
    return !reached.isDisjointFrom(this.#tasks);
  }

  /** Resolves to the first that ends without a failure. A failure aborts `signal`. */
  firstEnd(signal: AbortSignal): Promise<Task> {
    return abortable(this.#firstEnd.promise, signal);
  }
}
