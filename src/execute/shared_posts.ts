import { kept } from "../core/memo.ts";
import type { Journal } from "../journal/journal.ts";
import { type Task, tasksIn } from "../plan/task.ts";

/** Runs a `post` as one duty wants it, on behalf of the run that waits for it. */
type Start = (caller?: Journal) => Promise<unknown>;

/** Holds back a `post` that several duties share, until the last of them has succeeded. */
export class SharedPosts {
  /** For each post, how many runs of each duty that names it are still to come. */
  readonly #awaited = new Map<Task, Map<Task, number>>();
  readonly #held = new Map<Task, Start[]>();

  /** `runs` says how often each task of the plan is to run. */
  expect(runs: ReadonlyMap<Task, number>): void {
    for (const [namer, count] of runs) {
      for (const post of tasksIn(namer.post)) kept(this.#awaited, post, () => new Map()).set(namer, count);
    }
  }

  /** Takes note that a run of `namer` is over, whether it succeeded or was skipped. */
  passed(namer: Task): void {
    for (const post of new Set(tasksIn(namer.post))) {
      const namers = this.#awaited.get(post);
      const left = (namers?.get(namer) ?? 0) - 1;
      if (left > 0) namers?.set(namer, left);
      else namers?.delete(namer);
    }
  }

  /** Runs `post` now if it waits for nobody, else keeps it for later. */
  async request(post: Task, namer: Journal, start: Start): Promise<void> {
    this.#held.set(post, [start, ...this.#held.get(post) ?? []]);
    if (!this.#awaited.get(post)?.size) await this.#release(post, namer);
  }

  /** Runs those still held, because a duty that they waited for was skipped. */
  async flush(): Promise<void> {
    for (const post of this.#held.keys()) await this.#release(post);
  }

  /** The last duty's run mostly stands in for the others'. It does not where they hand down another folder. */
  async #release(post: Task, caller?: Journal): Promise<void> {
    const starts = this.#held.get(post)!;
    this.#held.delete(post);
    for (const start of starts) await start(caller);
  }
}
