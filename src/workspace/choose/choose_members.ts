// `--filter`, `--affected` and `--shard`, each of which narrows what the one before has left.
import { rethrowAbout } from "../../core/error.ts";
import { byName } from "../../core/names.ts";
import type { Member, Workspace } from "../../define/member.ts";
import { changedMembers } from "./affected.ts";
import { filterMembers } from "./filter.ts";
import { changesSince } from "../git/changed_files.ts";
import { takesOwnOutput } from "../../core/own_output.ts";
import type { FoundMember } from "../members.ts";
import { dependentsIn, isMember, reachedFrom, readBy } from "./related.ts";

/** The members that flags have chosen. */
export interface Choice {
  readonly members: ReadonlySet<Member>;
  /** For `--why`: a line for each member that `--affected` took. */
  readonly reasons: readonly string[];
  /** Where none is left, it completes "nothing to do, as …". */
  readonly whyNone?: string;
}

export interface ChoosingFlags {
  readonly filters?: readonly string[];
  /** Empty for the base of the CI's event, or the default branch. */
  readonly affected?: string;
  readonly shard?: { readonly part: number; readonly of: number };
}

interface ChoiceContext {
  readonly project: string;
  /** The URL of the root's dutyfile. */
  readonly source: string;
  readonly invokedFrom: string;
  warn(message: string): void;
}

export async function chooseMembers(
  workspaces: readonly Workspace[],
  { filters, affected, shard }: ChoosingFlags,
  context: ChoiceContext,
): Promise<Choice> {
  const all = workspaces.flatMap(({ members }) => members) as FoundMember[];
  let members: Member[] = all.toSorted(byName);
  let whyNone: string | undefined;
  const narrow = (keeps: (member: Member, index: number) => boolean, why: string) => {
    members = members.filter(keeps);
    if (members.length === 0) whyNone ??= why;
  };

  if (filters) {
    const changedSince = async (ref: string) => new Set((await changed(all, ref, "--filter", context)).keys());
    const taken = await filterMembers(filters, { ...context, members: all, changedSince });
    narrow((member) => taken.has(member), "the filters leave no member");
  }
  const because = affected === undefined ? undefined : await affectedMembers(all, affected, context);
  if (because) narrow((member) => because.has(member), `no ${filters ? "chosen " : ""}member is affected`);
  // Dealt out in the order of their names, which gives parts of one size, and the same on every machine.
  if (shard) narrow((_, i) => i % shard.of === shard.part - 1, `shard ${shard.part}/${shard.of} has no member`);

  const reasons = because ? members.map((member) => `${member.name} is affected because ${because.get(member)}`) : [];
  return { members: new Set(members), reasons, whyNone };
}

async function affectedMembers(
  all: readonly FoundMember[],
  ref: string,
  context: ChoiceContext,
): Promise<Map<Member, string>> {
  const reasons = await changed(all, ref, "--affected", context);
  const dependents = dependentsIn(all, (member) => [...member.dependencies, ...readBy(member).filter(isMember)]);
  for (const [dependent, dependency] of reachedFrom(reasons.keys(), dependents)) {
    if (!reasons.has(dependent)) reasons.set(dependent, `it depends on ${dependency.name}`);
  }
  for (const workspace of new Set(all.map(({ workspace }) => workspace))) {
    const used = readBy(workspace).filter(isMember).find((member) => reasons.has(member));
    for (const member of used ? workspace.members : []) {
      if (!reasons.has(member)) reasons.set(member, `the root depends on ${used!.name}`);
    }
  }
  return reasons;
}

async function changed(
  all: readonly FoundMember[],
  ref: string,
  flag: string,
  context: ChoiceContext,
): Promise<Map<Member, string>> {
  const changes = await changesSince(ref, context.project).catch((error) => rethrowAbout(flag, error));
  if ("obstacle" in changes) {
    context.warn(`warning: ${flag} takes all members, because ${changes.obstacle}`);
    return new Map(all.map((member) => [member, "what has changed is not known"]));
  }
  const { notice } = changes;
  if (notice) context.warn(`${notice.isWarning ? "warning: " : ""}${flag} ${notice.text}`);
  const files = changes.files.filter((file) => !takesOwnOutput(file));
  return await changedMembers(all, { ...changes, files }, context);
}
