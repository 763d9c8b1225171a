// Which part of a workspace a command line is about.
import { DutyError } from "../core/error.ts";
import { upward } from "../core/path.ts";
import type { Member } from "../define/member.ts";
import type { Namespace } from "../define/namespace.ts";
import type { Registry } from "../define/registry.ts";
import type { Project } from "../load/project.ts";
import type { Choice } from "../workspace/choose/choose_members.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Options } from "./flags/flag_types.ts";

/** The flag that chooses members, if one was given. */
function choosingFlag({ filters, affected, shard }: Options): string | undefined {
  if (filters) return "--filter";
  if (affected !== undefined) return "--affected";
  return shard && "--shard";
}

/** Where names are looked for first: in the member in whose folder the user stands, unless flags choose members. */
export function homeNamespace(registry: Registry, options: Options, invokedFrom: string): Namespace {
  if (choosingFlag(options)) return registry.root;
  const members = registry.members.filter(({ folder, workspace }) => folder !== workspace.folder);
  const byFolder = new Map<string, Member>(members.map((member) => [member.folder, member]));
  const here = members.length > 0 && upward(invokedFrom).map((folder) => byFolder.get(folder)).find(Boolean);
  return here ? registry.namespaceOf(here) : registry.root;
}

/** The members that a list is about: those that flags choose, or the one in whose folder the user stands. */
export function listedMembers(home: Namespace, choice?: Choice): ReadonlySet<Member> | undefined {
  return choice?.members ?? (home.member && new Set([home.member]));
}

/** The members that the flags choose. Nothing if there are no such flags. */
export async function chosenMembers(
  { registry, source }: Project,
  options: Options,
  { invokedFrom, reporter }: { invokedFrom: string; reporter: Reporter },
): Promise<Choice | undefined> {
  const flag = choosingFlag(options);
  if (!flag) return undefined;
  const { workspaces, folder: project } = registry;
  if (workspaces.length === 0) throw new DutyError(`${flag} needs a workspace, and these duties have no workspace()`);
  const { chooseMembers } = await import("../workspace/choose/choose_members.ts");
  const warn = (text: string) => reporter.warn(text);
  return await chooseMembers(workspaces, options, { project, source, invokedFrom, warn });
}
