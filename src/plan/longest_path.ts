import { type Task, tasksIn } from "./task.ts";

/** For each task, the seconds from its start to the end of the longest chain of tasks that wait for it. */
export function waysToTheEnd(tasks: ReadonlySet<Task>, secondsOf: (task: Task) => number): Map<Task, number> {
  const stepsOf = (task: Task) => tasksIn([...task.pre, ...task.earlier ?? []]);
  const users = new Map<Task, number>();
  for (const task of tasks) for (const step of stepsOf(task)) users.set(step, (users.get(step) ?? 0) + 1);
  const ways = new Map<Task, number>();
  // A task's way is known once those of all its users are. A loop, since a plan may be deeper than the stack.
  const ready = [...tasks].filter((task) => !users.has(task));
  for (const task of ready) {
    const way = (ways.get(task) ?? 0) + secondsOf(task);
    ways.set(task, way);
    for (const step of stepsOf(task)) {
      ways.set(step, Math.max(ways.get(step) ?? 0, way));
      users.set(step, users.get(step)! - 1);
      if (users.get(step) === 0) ready.push(step);
    }
  }
  return ways;
}
