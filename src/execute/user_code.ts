import type { RunOptions } from "../command/options.ts";
import { hasFunctionAmong, type Task } from "../plan/task.ts";

/** Whether any code of the user's may run for `task`, given the layers of `options` that come from outside its duty. */
export function runsUserCode({ duty, body, pre, post }: Task, options: readonly RunOptions[]): boolean {
  return body.kind === "function" || hasFunctionAmong([...pre, ...post]) || typeof duty.options.skipIf === "function" ||
    [duty.defaults, ...options].some(holdsCode);
}

function holdsCode({ watchers, runner, inStream, outStream, errStream }: RunOptions): boolean {
  return !!(watchers?.length || runner || inStream || outStream || errStream);
}
