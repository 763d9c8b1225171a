import { kept } from "../../core/memo.ts";
import { reached } from "../../core/reached.ts";
import type { FileOwner, Member } from "../../define/member.ts";

/** For each of `members`, those that depend on it directly, or that `used` gives it for. */
export function dependentsIn(
  members: readonly Member[],
  used: (member: Member) => readonly Member[] = ({ dependencies }) => dependencies,
): (member: Member) => readonly Member[] {
  const dependents = new Map<Member, Member[]>(members.map((member) => [member, []]));
  for (const member of members) for (const dependency of used(member)) dependents.get(dependency)!.push(member);
  return (member) => dependents.get(member)!;
}

/** All that `next` leads to from `starts` in one step or more, each with the member that it was first reached from. */
export function reachedFrom(
  starts: Iterable<Member>,
  next: (member: Member) => readonly Member[],
): Map<Member, Member> {
  const found = new Map<Member, Member>();
  for (const member of reached(starts, next)) for (const other of next(member)) kept(found, other, () => member);
  return found;
}

/** Direct or not. */
export function dependenciesOf({ dependencies }: Member): Member[] {
  return [...reached(dependencies, (it) => it.dependencies)];
}

export function isMember(owner: FileOwner): owner is Member {
  return "workspace" in owner;
}

/** What a member or a workspace reads, also through local folders. It does not go on through members. */
export function readBy({ reads }: Pick<FileOwner, "reads">): FileOwner[] {
  return [...reached(reads, (owner) => isMember(owner) ? [] : owner.reads)];
}
