import { DutyError } from "../core/error.ts";
import type { Member } from "../define/member.ts";
import type { Task } from "./task.ts";

/** `path` ends with the task that it starts with. */
export function cycleError(path: readonly Task[]): DutyError {
  const names = path.map(({ name }) => name).join(" -> ");
  const members = path.flatMap(({ member }) => member ?? []);
  const isAmongMembers = members.length === path.length && (path.length === 2 || new Set(members).size > 1);
  const ring = isAmongMembers && shortestPath(members[0], members[0], ({ dependencies }) => dependencies);
  return new DutyError(`cycle: ${names}${ring ? adviceOn(ring) : ""}`);
}

/** The fewest steps from `from` to `to`, with both ends, if there is a way. It takes at least one step. */
export function shortestPath<T>(from: T, to: T, next: (item: T) => Iterable<T>): T[] | undefined {
  const reachedFrom = new Map<T, T>();
  const queue = [from];
  for (const item of queue) {
    for (const following of next(item)) {
      if (reachedFrom.has(following)) continue;
      reachedFrom.set(following, item);
      queue.push(following);
    }
  }
  if (!reachedFrom.has(to)) return undefined;
  const path = [to];
  do path.push(reachedFrom.get(path.at(-1)!)!); while (path.at(-1) !== from);
  return path.reverse();
}

function adviceOn(ring: readonly Member[]): string {
  const edges = ring.slice(1).map((to, i) => ({ from: ring[i], to, reason: ring[i].reasonFor(to) ?? "" }));
  const weakest = edges.find(({ reason }) => reason.startsWith("dev")) ?? edges.at(-1)!;
  const drop = `dependsOn: { ${JSON.stringify(weakest.from.name)}: [${JSON.stringify(`!${weakest.to.name}`)}] }`;
  return [
    "",
    ...edges.map(({ from, to, reason }) => `  ${from.name} depends on ${to.name}: ${reason}`),
    `Remove one of these, or have the workspace ignore it with the option ${drop}`,
  ].join("\n");
}
