// Which members a set of changed files touches.
import { MANIFEST_NAMES } from "../../core/meta.ts";
import { dirname, relative, stat, upward } from "../../core/path.ts";
import type { Member } from "../../define/member.ts";
import type { ChangedFiles } from "../git/changed_files.ts";
import { packageNameOf, parseManifest } from "../manifests.ts";
import type { FoundMember } from "../members.ts";
import { ownerFinder } from "../paths.ts";

/** The members that have changed themselves, each with words that complete "it is affected because …". */
export async function changedMembers(
  members: readonly FoundMember[],
  changes: ChangedFiles,
  project: string,
): Promise<Map<Member, string>> {
  const reasons = new Map<Member, string>();
  const take = (taken: readonly Member[], reason: string) => {
    for (const member of taken) if (!reasons.has(member)) reasons.set(member, reason);
  };
  // git knows a member behind a link by its real folder.
  const places = members.flatMap((member) =>
    [member.folder, Deno.realPathSync(member.folder)].map((folder) => ({ member, folder }))
  );
  const placeOf = ownerFinder(places);
  const workspaces = new Set(members.map(({ workspace }) => workspace));
  const inside = membersByFolderAbove(places);
  const describe = (file: string) => `${relative(project, file)} ${stat(file) ? "changed" : "was deleted"}`;
  for (const file of changes.files) {
    const owner = placeOf(file)?.member;
    if (owner && !reasons.has(owner)) take([owner], describe(file));
    // git gives a submodule, or a repository that it does not track, as one path.
    if (inside.has(file)) take(inside.get(file)!, describe(file));
  }
  for (const member of members) {
    const changed = member.nested.find((it) => reasons.has(it));
    if (changed) take([member], reasons.get(changed)!);
  }
  for (const workspace of workspaces) {
    const file = changes.files.find((file) => workspace.isShared(relative(project, file)));
    if (file) take(workspace.members, `${describe(file)}, which every member depends on`);
  }
  for (const { name, folder } of await formerPackages(members, changes)) {
    const refersToIt = ({ references }: FoundMember) =>
      references.some(({ target, isPath }) => isPath ? upward(target).some((it) => it === folder) : target === name);
    take(members.filter(refersToIt), `it depends on ${name ?? relative(project, folder)}, which is gone`);
  }
  return reasons;
}

/** Packages that have been deleted or renamed. No member depends on them any more, but some may still name them. */
async function formerPackages(
  members: readonly FoundMember[],
  changes: ChangedFiles,
): Promise<{ name?: string; folder: string }[]> {
  const current = new Set(members.map(({ packageName, folder }) => `${packageName}\0${folder}`));
  const roots = new Set(members.map(({ workspace }) => workspace.folder));
  const former = [];
  for (const file of changes.files) {
    const folder = dirname(file);
    if (roots.has(folder) || !MANIFEST_NAMES.includes(file.slice(folder.length + 1))) continue;
    const text = await changes.textBefore(file);
    if (text === undefined) continue;
    const name = await Promise.try(() => packageNameOf({ packageJson: parseManifest(text) })).catch(() => undefined);
    if (!current.has(`${name}\0${folder}`)) former.push({ name, folder });
  }
  return former;
}

function membersByFolderAbove(places: readonly { member: Member; folder: string }[]): Map<string, Member[]> {
  const byFolder = new Map<string, Member[]>();
  for (const { member, folder: own } of places) {
    for (const folder of upward(own)) {
      if (!byFolder.has(folder)) byFolder.set(folder, []);
      byFolder.get(folder)!.push(member);
    }
  }
  return byFolder;
}
