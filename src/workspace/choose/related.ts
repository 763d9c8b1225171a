import type { Member } from "../../define/member.ts";

/** For each of `members`, those that depend on it directly. */
export function dependentsIn(members: readonly Member[]): (member: Member) => readonly Member[] {
  const dependents = new Map<Member, Member[]>(members.map((member) => [member, []]));
  for (const member of members) for (const dependency of member.dependencies) dependents.get(dependency)!.push(member);
  return (member) => dependents.get(member)!;
}

/** All that `next` leads to from `starts` in one step or more, each with the member that it was first reached from. */
export function reachedFrom(
  starts: Iterable<Member>,
  next: (member: Member) => readonly Member[],
): Map<Member, Member> {
  const reached = new Map<Member, Member>();
  const queue = new Set(starts);
  for (const member of queue) {
    for (const other of next(member)) {
      if (!reached.has(other)) reached.set(other, member);
      queue.add(other);
    }
  }
  return reached;
}
