// Which members a set of changed files touches.
import { attempt } from "../../core/error.ts";
import { kept, memoized } from "../../core/memo.ts";
import { isWithin, relative, stat, upward } from "../../core/path.ts";
import type { WorkspaceLoading } from "../../define/collection.ts";
import type { FileOwner, Member } from "../../define/member.ts";
import type { ChangedFiles, ManifestText } from "../git/changed_files.ts";
import { packageNameOf, parseManifest } from "../manifests.ts";
import type { FoundMember } from "../members.ts";
import { ownerFinder } from "../paths.ts";
import { codeChanges } from "./code_changes.ts";
import { isMember, readBy } from "./related.ts";

/** The members that have changed themselves, each with words that complete "it is affected because …". */
export async function changedMembers(
  members: readonly FoundMember[],
  changes: ChangedFiles,
  { project, source }: Pick<WorkspaceLoading, "project" | "source">,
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
  const inside = new Map<string, Member[]>();
  for (const { member, folder } of places) {
    for (const above of upward(folder)) kept(inside, above, () => []).push(member);
  }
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
    const locks = workspace.lockFiles.filter((file) => changes.files.includes(file));
    const former = await changes.formerTexts(locks).catch(() => new Map<string, string>());
    const isShared = (file: string) => locks.includes(file) || workspace.isShared(relative(project, file));
    const file = changes.files.find((file) => !former.has(file) && isShared(file));
    if (file) take(workspace.members, `${describe(file)}, which every member depends on`);
    else if (former.size > 0) {
      const { lockChanges } = await import("../lockfile/lock_changes.ts");
      for (const [member, reason] of await lockChanges(workspace, former)) take([member], reason);
    }
  }
  const localChangeFor = localChanges(changes.files, project, describe);
  for (const user of [...members, ...workspaces]) {
    const reason = readBy(user).filter((it) => !isMember(it)).map(localChangeFor).find(Boolean);
    if (reason) take("members" in user ? user.members : [user], reason);
  }
  for (const submodule of changes.absentSubmodules.filter((it) => !placeOf(it) && isWithin(it, project))) {
    take(members, `the submodule ${relative(project, submodule)} changed, and its packages are not there to be read`);
  }
  const missing = missingPackages(members, changes);
  const byName = Map.groupBy(missing, ({ name }) => name);
  const byFolder = Map.groupBy(missing, ({ folder }) => folder);
  for (const member of missing.length > 0 ? members : []) {
    const [used] = member.references.flatMap(({ target, isPath }) =>
      isPath ? [...upward(target)].flatMap((it) => byFolder.get(it) ?? []) : byName.get(target) ?? []
    );
    if (used) take([member], `it depends on ${used.name ?? relative(project, used.folder)}, which is ${used.state}`);
  }
  const changeIn = codeChanges(changes.files, describe);
  for (const member of members) {
    const reason = reasons.has(member) ? undefined : changeIn(source) ?? (member.dutyfile && changeIn(member.dutyfile));
    if (reason) take([member], reason);
  }
  return reasons;
}

/** Gives the reason why a local file or folder affects its users, if it does. */
function localChanges(
  files: readonly string[],
  project: string,
  describe: (file: string) => string,
): (local: FileOwner) => string | undefined {
  const repository = upward(project).find((folder) => stat(`${folder}/.git`)) ?? project;
  return memoized(({ name, folder }) => {
    if (!isWithin(folder, repository)) return `it uses ${name}, of which git knows nothing`;
    const file = files.find((file) => isWithin(file, folder) || isWithin(folder, file));
    return file && `${describe(file)}, which it uses`;
  });
}

/** Packages that are no members now. No member depends on them, but some may still name them. */
function missingPackages(
  members: readonly FoundMember[],
  { files, formerManifests, absentManifests }: ChangedFiles,
): { name?: string; folder: string; state: string }[] {
  const current = new Set(members.map(({ packageName, folder }) => `${packageName}\0${folder}`));
  const roots = new Set(members.map(({ workspace }) => workspace.folder));
  const named = (manifests: readonly ManifestText[], state: string) =>
    manifests.map(({ folder, text }) => {
      return { name: attempt(() => packageNameOf({ packageJson: parseManifest(text) })), folder, state };
    });
  // What an absent package depends on cannot be known, so any change may reach it.
  const missing = [
    ...named(files.length > 0 ? absentManifests : [], "not checked out"),
    ...named(formerManifests, "gone"),
  ];
  return missing.filter(({ name, folder }) => !roots.has(folder) && !current.has(`${name}\0${folder}`));
}
