import { newMark } from "./marks.ts";
import type { StopRequest } from "./runner.ts";
import { nextSnapshot } from "./process_snapshot.ts";
import { ProcessTree } from "./tree.ts";

/** Ends the processes that a duty's code has started by itself, with their trees. One that has left the group is spared. */
export async function stopOwnChildren(request: StopRequest): Promise<void> {
  const snapshot = await nextSnapshot();
  const group = snapshot.get(Deno.pid)?.group;
  const children = snapshot.childrenOf(Deno.pid).filter((child) => child.group === group);
  await Promise.all(children.map(({ pid }) => {
    // Nothing tells of such a child's end but the table, so it is given the grace period from the start.
    const root = { pid, time: Date.now(), mark: newMark(), status: Promise.resolve(), isRunning: () => true };
    return new ProcessTree(root).stop(request);
  }));
}
