// What members' tasks use beyond their own files and manifests. `--affected` must be told of it, as it reads no duty.
import { gitFiles } from "../../../core/git_files.ts";
import { relative, resolve } from "../../../core/path.ts";
import { reached } from "../../../core/reached.ts";
import { FolderGlobs } from "../../../files/folder_globs.ts";
import { Globs } from "../../../files/globs.ts";
import { commonPath } from "../../../files/overlap.ts";
import { tableIn } from "../../../workspace/manifests.ts";
import { scriptOf, type Target, type TurboPackage, type TurboPackages } from "./packages.ts";
import { excludes, isOutside, listOf, type RepositoryView } from "./task_files.ts";
import type { Note } from "./turbo_json.ts";

/** As the workspace's options have them. */
export interface OutsideUses {
  readonly inputs: readonly string[];
  readonly dependsOn: ReadonlyMap<string, readonly string[]>;
}

const UNSEEN = "--affected does not see all that they read. Add what it misses to the workspace's inputs or dependsOn";
const FIELDS = ["dependencies", "devDependencies", "optionalDependencies"];

export function outsideUses(packages: TurboPackages, view: RepositoryView, note: Note): OutsideUses {
  const { root, members } = packages;
  const inputs = new Set<string>();
  const named = new Map(members.map((member) => [member, new Set<TurboPackage>()]));
  const fromRoot = (glob: string) => new FolderGlobs(root.source.folder, new Globs([glob]));
  const inMembers = members.map(({ source }) => source.path).filter(Boolean).map(fromRoot);
  const addInputsOf = (target: Target) => {
    const { owner, task } = target;
    const given = listOf(target, "inputs", packages).filter((glob) => !excludes(glob));
    for (const glob of owner === root ? given.length > 0 ? given : [gitFiles] : given.filter(isOutside)) {
      const path = glob === gitFiles ? "" : relative(root.source.folder, resolve(owner.source.folder, glob));
      const globs = fromRoot(path || ".");
      // With those, every edit or build would put all members out of date.
      const isTooWide = view.isOutput(globs) || inMembers.some((other) => commonPath(globs, other));
      if (isTooWide) note(UNSEEN, owner === root ? `${root.id}#${task}` : task);
      else inputs.add(path);
    }
  };
  for (const start of packages.targets.filter(({ owner }) => owner !== root)) {
    if (scriptOf(start)) addInputsOf(start);
    for (const step of stepsThroughRoot(start, packages)) {
      if (step.owner !== root) named.get(start.owner)!.add(step.owner);
      else if (scriptOf(step)) addInputsOf(step);
    }
  }
  return { inputs: [...inputs], dependsOn: dependenciesFor(named) };
}

/** The steps of a member's task, less those with `^`, and all the steps of the root's tasks among them. */
function stepsThroughRoot(start: Target, packages: TurboPackages): Target[] {
  const stepsOf = ({ owner, task }: Target) =>
    (owner.tasks.get(task)?.dependsOn ?? []).filter((item) => !item.startsWith("^"))
      .flatMap((item) => packages.reachedBy(item, owner));
  const steps = stepsOf(start);
  const seen = new Set<string>();
  for (const step of steps) {
    if (step.owner !== packages.root || seen.has(step.task)) continue;
    seen.add(step.task);
    steps.push(...stepsOf(step));
  }
  return steps;
}

/**
 * A member's dependency is also followed by `^`. Where that could make a cycle or start more than a cached task, or
 * most members have it, it goes to the root instead. That counts for all members, and gives no order.
 */
function dependenciesFor(named: ReadonlyMap<TurboPackage, ReadonlySet<TurboPackage>>): Map<string, string[]> {
  const members = [...named.keys()];
  const byId = new Map(members.map((member) => [member.id, member]));
  const listed = ({ source }: TurboPackage, fields = FIELDS) =>
    fields.flatMap((field) => Object.keys(tableIn(source.packageJson, field))).flatMap((id) => byId.get(id) ?? []);
  const possible = (it: TurboPackage) => [...listed(it, [...FIELDS, "peerDependencies"]), ...named.get(it)!];
  const found = new Map<string, string[]>();
  for (const [member, others] of named) {
    for (const other of others.size > 0 ? others.difference(reached([member], listed)) : []) {
      const beyond = reached([other], possible);
      const isCommon = members.filter((it) => named.get(it)!.has(other)).length > members.length / 2;
      const key = isCommon || beyond.has(member) || [...beyond].some((it) => hasEffectByCaret(it, members))
        ? "."
        : member.name;
      found.set(key, [...new Set([...found.get(key) ?? [], other.name])]);
    }
  }
  return found;
}

/** Whether it has a task that is not cached, and that some `^` names. */
function hasEffectByCaret(owner: TurboPackage, members: readonly TurboPackage[]): boolean {
  const isNamed = (task: string) =>
    members.some(({ tasks }) => tasks.values().some(({ dependsOn }) => dependsOn?.includes(`^${task}`)));
  return [...owner.tasks].some(([task, { cache = true, persistent }]) =>
    (!cache || persistent) && scriptOf({ owner, task }) && isNamed(task)
  );
}
