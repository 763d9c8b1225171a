// What a run tells `--watch` to look at, once it has its plan.
import { resolve, stat } from "../core/path.ts";
import { reached } from "../core/reached.ts";
import type { FileOwner, Member, Workspace } from "../define/member.ts";
import { hasFunctionAmong, reachable, type Task, type TaskFiles } from "../plan/task.ts";
import { modulesOf } from "../runtime/module_resolver.ts";
import { phaseOf } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import type { Project } from "../load/project.ts";
import { impliedInputsOf } from "../incremental/js_tools/implied_inputs.ts";
import { offersOnlyResults } from "../incremental/offered_results.ts";
import { dependenciesOf, isMember } from "../workspace/choose/related.ts";
import { combine, type DeclaredFiles, type Interest } from "./interest.ts";

export async function interestOf(roots: readonly Task[], project: Project): Promise<Interest> {
  const { registry, source, files, missingFiles } = project;
  const tasks = [...reachable(roots)];
  // Nothing before or after a duty with inputs widens the watch, or any `clean` would have everything watched.
  const outermost = [...reachable(roots, ({ inputs, pre, post }) => inputs ? [] : [...pre, ...post])];
  const undeclared = outermost.filter(mayReadAnything).flatMap((task) => foldersOf(task, project));
  const defining = registry.workspaces.flatMap(definingFiles);
  const inUse = new Set(tasks.flatMap(({ member }) => member?.workspace ?? []));
  const shared = await Promise.all([...inUse].map((workspace) => workspace.sharedFiles()));
  const members = new Set(tasks.flatMap(({ member }) => member ? [member, ...dependenciesOf(member)] : []));
  const readByAny = [...inUse, ...members].flatMap(({ reads }) => reads);
  const read = reached(readByAny, ({ dependencies, reads }) => [...dependencies, ...reads]);
  const implied = tasks.map((task) => ({ ...task, inputs: impliedInputsOf(task), outputs: [] }))
    .filter(({ inputs }) => inputs.length > 0);
  return combine(
    ...[...read].map(allFilesOf),
    { envFolders: [...inUse, ...members].map(({ folder }) => folder) },
    { declared: declaredBy(implied) },
    { declared: declaredBy(tasks), files: [...files, ...missingFiles, ...modulesOf(source).local.keys()] },
    { wholeFolders: [...undeclared, ...tasks.flatMap(undeclaredDependencies).map(({ folder }) => folder)] },
    { files: [...defining, ...shared.flat()].map((path) => resolve(registry.folder, path)) },
  );
}

export function declaredBy(tasks: Iterable<TaskFiles & Partial<Task>>): DeclaredFiles[] {
  return [...tasks].map(({ folder, inputs = [], outputs = [], member, duty }) => {
    // A service has no fingerprint to agree with, and dev servers write to `node_modules`.
    return { folder, inputs, outputs, skipsNodeModules: !!member || !!duty?.options.service };
  });
}

/** Where the cause of a run's failure may lie, beyond what is declared. */
export function foldersThatMayMend(run: Journal, project: Project): string[] {
  return run.task.inputs && phaseOf(run) === "body" ? [] : foldersOf(run.task, project);
}

function foldersOf({ member }: Task, { registry }: Project): string[] {
  return member ? [member, ...dependenciesOf(member)].map(({ folder }) => folder) : [registry.folder];
}

function mayReadAnything({ body, inputs, pre, post }: Task): boolean {
  return !inputs && (body.kind !== "none" || hasFunctionAmong([...pre, ...post]));
}

/** Of the members that a duty with inputs depends on, those that offer more than what the duties before it make. */
function undeclaredDependencies(task: Task): Member[] {
  if (!task.member || !task.inputs) return [];
  const before = reachable([task], ({ pre }) => pre);
  const declaring = Map.groupBy(before.values().filter(({ inputs }) => inputs), ({ member }) => member);
  return dependenciesOf(task.member).filter((member) => !offersOnlyResults(member, declaring.get(member) ?? []));
}

function allFilesOf(owner: FileOwner): Partial<Interest> {
  const { folder } = owner;
  if (isMember(owner)) return { wholeFolders: [folder] };
  if (!stat(folder)?.isDirectory) return { files: [folder] };
  return { declared: [{ folder, inputs: ["**", "!**/node_modules"], outputs: [] }] };
}

/** The files that decide which members and duties there are. Any member's may change the plan. */
function definingFiles({ configFiles, members }: Workspace): string[] {
  const modules = members.flatMap(({ dutyfile }) => dutyfile ? [...modulesOf(dutyfile).local.keys()] : []);
  return [...configFiles, ...members.flatMap(({ manifests }) => manifests), ...modules];
}
