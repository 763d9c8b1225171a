import type { RunOptions } from "../command/options.ts";
import { type Task, ungrouped } from "../plan/task.ts";

/** Whether any code of the user's may run for `task`, given the layers of `options` that come from outside its duty. */
export function runsUserCode({ duty, body, pre, post }: Task, options: readonly RunOptions[]): boolean {
  const hasFunctionStep = ungrouped([...pre, ...post]).some(({ kind }) => kind === "function");
  return body.kind === "function" || hasFunctionStep || typeof duty.options.skipIf === "function" ||
    [duty.defaults, ...options].some(holdsCode);
}

function holdsCode({ watchers, runner, inStream, outStream, errStream }: RunOptions): boolean {
  return !!(watchers?.length || runner || inStream || outStream || errStream);
}
