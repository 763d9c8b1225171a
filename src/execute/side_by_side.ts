// Starts steps or calls at once, as far as `after` lets them.
import type { Group, Node, Task, Waits } from "../plan/task.ts";

/** Tasks that others have started, and the end of those runs. */
export interface UnderWay {
  readonly tasks: ReadonlySet<Task>;
  readonly ended: Promise<void>;
}

/** Starts all `items` at once, but for those that wait. */
export function startAll<T>(
  items: readonly T[],
  { waits, nodeOf }: { waits?: Waits; nodeOf(item: T): Node },
  start: (item: T) => Promise<unknown>,
): Promise<unknown>[] {
  const started = new Map<Node, Promise<unknown>>();
  return items.map((item) => {
    const earlier = [...waits?.get(nodeOf(item)) ?? []].map((node) => started.get(node));
    const run = earlier.length > 0 ? Promise.allSettled(earlier).then(() => start(item)) : start(item);
    started.set(nodeOf(item), run);
    return run;
  });
}

/**
 * Waits for all of a group, and then throws its first failure. What is `underWay` is asked for only when that has ended:
 * in a dense graph, the requests that waited would be most of the memory.
 */
export async function runGroup(
  { nodes, waits }: Group,
  underWay: UnderWay | undefined,
  start: (node: Node) => Promise<unknown>,
): Promise<void> {
  const settle = (some: readonly Node[]) => Promise.allSettled(startAll(some, { waits, nodeOf: (it) => it }, start));
  const outcomes = await Promise.all([
    settle(nodes.filter((node) => !underWay?.tasks.has(node as Task))),
    underWay?.ended.then(() => settle([...underWay.tasks])) ?? [],
  ]);
  for (const outcome of outcomes.flat()) if (outcome.status === "rejected") throw outcome.reason;
}
