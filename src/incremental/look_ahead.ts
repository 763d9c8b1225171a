import type { Cache } from "../store/cache.ts";
import { ignore, sleep } from "../core/wait.ts";
import type { Task } from "../plan/task.ts";
import { recordIdOf } from "./duty_describer.ts";
import { globsOf } from "./task_globs.ts";

/** How long it works before it lets the event loop turn. */
const SLICE_MS = 3;

/**
 * Reads the inputs of the members' later duties while the first ones wait for git or for the shared cache. It ends when
 * any duty has to run, since that may change them.
 */
export async function lookAhead(cache: Cache, tasks: Iterable<Task>, end: AbortSignal): Promise<void> {
  const { epoch } = cache.view;
  let sliceEnd = 0;
  for (const task of tasks) {
    if (!task.member || !task.inputs) continue;
    if (performance.now() > sliceEnd) {
      await sleep(0, end).catch(ignore);
      sliceEnd = performance.now() + SLICE_MS;
    }
    if (end.aborted || cache.view.epoch !== epoch) return;
    // The duty's own check meets the same error, and reports it.
    await cache.readEarly(recordIdOf(task), globsOf(task, "inputs")).catch(ignore);
  }
}
