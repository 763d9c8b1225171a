// `after`. It only moves steps and calls within their lists, so it never starts a duty that would not have run.
import { about, DutyError } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { Definition } from "../define/definition.ts";
import type { Names } from "./names.ts";
import { type Node, reachable, type Task, tasksIn, type Waits } from "./task.ts";

/** Orders all steps below `roots`, and gives those in their new order, with what each waits for if all start at once. */
export function applyAfter(roots: readonly Task[], names: Names): { order: Task[]; waits: Waits } {
  const tasks = [...reachable(roots)];
  const users = new Map<Task, Task[]>(tasks.map((task) => [task, []]));
  for (const task of tasks) for (const step of tasksIn([...task.pre, ...task.post])) users.get(step)!.push(task);
  const leadingTo = (task: Task) => reachable([task], (it) => users.get(it)!);
  const byDuty = Map.groupBy(tasks, ({ duty }) => duty);
  const lists = new Map<readonly Node[], Map<Node, Set<Node>>>();

  for (const late of tasks) {
    late.comesAfter = about(`${late.name}: after`, () => earlierThan(late, byDuty, names));
    if (late.comesAfter.length === 0) continue;
    const toLate = leadingTo(late);
    for (const early of late.comesAfter) {
      const toEarly = leadingTo(early);
      const look = (list: readonly Node[]) => {
        const first = list.find((node) => leads(node, toEarly));
        for (const node of list) {
          if (node.kind === "parallel") look(node.nodes);
          if (!first || !leads(node, toLate) || leads(node, toEarly)) continue;
          kept(kept(lists, list, () => new Map()), node, () => new Set()).add(first);
        }
      };
      look(roots);
      for (const task of toLate.intersection(toEarly)) {
        const stages = [task.pre, [task], task.post];
        const stageOf = (it: Task, to: Set<Task>) =>
          stages.findIndex((nodes, i) => i === 1 ? task === it : nodes.some((node) => leads(node, to)));
        if (stageOf(late, toLate) < stageOf(early, toEarly)) {
          throw new DutyError(`${late.name} is to come after ${early.name}, but ${task.name} has them the other way`);
        }
        look(task.pre);
        look(task.post);
      }
    }
  }

  const reorder = (list: readonly Node[]): Node[] =>
    sorted(list, lists.get(list)).map((node) => {
      if (node.kind === "parallel") Object.assign(node, { waits: lists.get(node.nodes), nodes: reorder(node.nodes) });
      return node;
    });
  for (const task of tasks) Object.assign(task, { pre: reorder(task.pre), post: reorder(task.post) });
  return { order: reorder(roots) as Task[], waits: lists.get(roots) ?? new Map() };
}

function leads(node: Node, to: ReadonlySet<Task>): boolean {
  return tasksIn([node]).some((task) => to.has(task));
}

function earlierThan(task: Task, byDuty: ReadonlyMap<Definition, Task[]>, names: Names): Task[] {
  const entries = (task.duty.options.after ?? []).flatMap((item): readonly Pick<Task, "duty" | "namespace">[] =>
    item instanceof Definition
      ? [names.registry.entryOf(item, task.namespace) ?? { duty: item, namespace: task.namespace }]
      : names.ofStep(item as string, task).entries
  );
  return entries
    .flatMap(({ duty, namespace }) => byDuty.get(duty)?.filter((it) => it.namespace.folder === namespace.folder) ?? [])
    .filter((other) => other.duty !== task.duty || other.folder !== task.folder);
}

/** An item keeps its place, and what it waits for moves before it. */
function sorted(list: readonly Node[], waits?: Waits): readonly Node[] {
  if (!waits) return list;
  const order: Node[] = [];
  const rest = [...list];
  const place = (node: Node, path: readonly Node[]) => {
    if (path.includes(node)) {
      const [a, b] = [node, path.at(-1)!].map((it) => tasksIn([it])[0].name);
      throw new DutyError(`cycle: by after, ${a} and ${b} must each come before the other`);
    }
    for (const other of waits.get(node) ?? []) if (!order.includes(other)) place(other, [...path, node]);
    order.push(...rest.splice(rest.indexOf(node), 1));
  };
  while (rest.length > 0) place(rest[0], []);
  return order;
}
