import type { Member } from "../../define/member.ts";
import type { FoundWorkspace } from "../members.ts";
import { LockedPackages } from "./locked_packages.ts";
import { lockSourceOf, parseLock } from "./parse_lock.ts";

/** For `--affected`: the members whose packages were others with the `former` texts, each with the reason. */
export async function lockChanges(
  workspace: FoundWorkspace,
  former: ReadonlyMap<string, string>,
): Promise<[Member, string][]> {
  const [before, after] = await Promise.all([former, undefined].map(async (texts) => {
    const { summary, graph } = await parseLock(await lockSourceOf(workspace, texts));
    return new LockedPackages(workspace, summary, () => graph);
  }));
  return workspace.members.filter((member) => before.digestOf(member) !== after.digestOf(member))
    .map((member) => [member, after.changeSince(before, member)]);
}
