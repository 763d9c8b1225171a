import { type Node, reachable, type Task, ungrouped } from "./task.ts";

/**
 * `--only`: leaves the tasks that were asked for no steps but each other. The others stay in the plan as tasks that are left out, since what
 * the cache knows of them is part of a fingerprint, unless they go `forGood`. Returns those that now have nothing to do.
 */
export function leaveOutSteps(asked: readonly Task[], { forGood }: { forGood: boolean }): Task[] {
  const named = reachable(asked, ({ isGroup, pre }) => isGroup ? pre : []);
  const copies = new Map<Task, Task>();
  const queue = [...named];
  const standInFor = (task: Task): Task => {
    if (named.has(task)) return task;
    if (copies.has(task)) return copies.get(task)!;
    const copy = { ...task, isLeftOut: true, confirm: undefined };
    copies.set(task, copy);
    queue.push(copy);
    return copy;
  };
  const cut = (nodes: readonly Node[]): Node[] =>
    nodes.flatMap((node): Node | Node[] => {
      if (node.kind === "function") return [];
      if (node.kind === "task") return forGood && !named.has(node) ? [] : standInFor(node);
      const members = cut(node.nodes);
      return members.length > 0 ? { ...node, nodes: members } : [];
    });
  for (const task of queue) {
    task.pre = cut(task.pre);
    task.post = ungrouped(task.post).filter((node) => !task.isLeftOut && named.has(node as Task));
  }
  return [...named].filter(({ body, isGroup }) => body.kind === "none" && !isGroup);
}
