// What lists, completion and the picker show of a namespace.
import { byName, firstLine } from "../../core/names.ts";
import type { Definition } from "../../define/definition.ts";
import type { Member } from "../../define/member.ts";
import { type Entry, type Namespace, visibleEntries } from "../../define/namespace.ts";

export interface ListedDuty {
  readonly name: string;
  readonly fullName: string;
  readonly aliases: readonly string[];
  readonly summary: string;
  readonly isDefault: boolean;
  /** Of a name that stands for a duty of several members, one of them. */
  readonly duty: Definition;
}

/** The members to show. Without it, all are. */
export type Shown = ReadonlySet<Member> | undefined;

/** Its duties that are not hidden, and in a workspace the names that its members' duties share. */
export function listedDuties(namespace: Namespace, shown?: Shown): ListedDuty[] {
  if (!isShown(namespace, shown)) return [];
  const own = visibleEntries(namespace).map((entry) => {
    return { ...entry, summary: summaryOf(entry), isDefault: entry === namespace.default };
  });
  return [...own, ...shown?.size === 1 ? [] : sharedNames(namespace, shown)].sort(byName);
}

/** The namespaces in it that have something to show. */
export function listedChildren({ children }: Namespace, shown?: Shown): Namespace[] {
  return children.filter((child) =>
    isShown(child, shown) && (visibleEntries(child).length > 0 || listedChildren(child, shown).length > 0)
  );
}

function isShown({ member }: Namespace, shown: Shown): boolean {
  return !member || !shown || shown.has(member);
}

export function summaryOf(item: Entry | Namespace): string {
  return firstLine(("duty" in item ? item.duty.options.description : item.description) ?? "");
}

function sharedNames({ workspace, children, entries, prefix }: Namespace, shown: Shown): ListedDuty[] {
  const members = children.filter((child) =>
    workspace && child.member?.workspace === workspace && isShown(child, shown)
  );
  const ofMembers = members.flatMap(visibleEntries);
  const shared = Map.groupBy(ofMembers, ({ name }) => name);
  for (const { name, aliases } of entries) for (const taken of [name, ...aliases]) shared.delete(taken);
  return [...shared].map(([name, all]) => {
    const where = all.length === 1 ? `(in ${all[0].namespace.name})` : `(in ${all.length} members)`;
    const isShared = all.every((entry) => summaryOf(entry) === summaryOf(all[0]));
    const summary = `${isShared ? summaryOf(all[0]) : ""} ${where}`.trim();
    return { name, fullName: prefix + name, aliases: [], summary, isDefault: false, duty: all[0].duty };
  });
}
