// The tasks that each package has, once `pkg#task` and the members' own turbo.json files are applied.
import { DutyError } from "../../../core/error.ts";
import { show } from "../../../core/shape.ts";
import { unknown } from "../../../core/suggest.ts";
import { type PackageFolder, packageNameOf, tableIn } from "../../../workspace/manifests.ts";
import { memberNames } from "../../../workspace/member_names.ts";
import { LISTS, type Note, readTurboJson, type TaskConfig, type TurboJson } from "./turbo_json.ts";

export const ROOT = "//";
const INHERITED = "$TURBO_EXTENDS$";

export interface TurboPackage {
  /** What turbo calls it. */
  readonly id: string;
  /** What duty calls it. The root has no name. */
  readonly name: string;
  readonly source: PackageFolder;
  readonly tasks: Map<string, TaskConfig>;
  /** The tasks that `extends: false` takes from it. */
  readonly dropped: Set<string>;
}

/** A task of one package. */
export interface Target {
  readonly owner: TurboPackage;
  readonly task: string;
}

export function scriptOf({ owner, task }: Target): string | undefined {
  const scripts = tableIn(owner.source.packageJson, "scripts");
  return Object.hasOwn(scripts, task) ? String(scripts[task]) : undefined;
}

export class TurboPackages {
  readonly root: TurboPackage;
  readonly members: readonly TurboPackage[];
  readonly #files: Map<string, TurboJson | undefined>;

  /** Without a workspace there are no `members`, and every task is the root's. */
  constructor(readonly json: TurboJson, root: PackageFolder, members: PackageFolder[] | undefined, note: Note) {
    const names = memberNames(members ?? []);
    this.root = { id: ROOT, name: "", source: root, tasks: new Map(), dropped: new Set() };
    this.members = (members ?? [])
      .map((source, i) => ({
        id: packageNameOf(source) ?? source.path,
        name: names[i],
        source,
        tasks: new Map(),
        dropped: new Set(),
      }));
    const ownFileOf = (source: PackageFolder) =>
      source.folder === root.folder ? undefined : readTurboJson(source, note);
    this.#files = new Map(this.members.map(({ id, source }) => [id, ownFileOf(source)]));
    for (const [key, config] of json.tasks) {
      const [task, id] = key.split("#").reverse();
      if (id !== undefined && !this.#named(id)) note("no member has that name", key);
      const owners = id === undefined ? members ? this.members : [this.root] : [this.#named(id) ?? []].flat();
      for (const owner of owners) if (id !== undefined || !owner.tasks.has(task)) owner.tasks.set(task, config);
    }
    for (const member of this.members) for (const file of this.#chainOf(member.id, [])) applyTo(member, file);
    this.#defineReached();
    for (const { owner, task } of this.targets) checkForCycle(owner.tasks, [task]);
  }

  get targets(): Target[] {
    return [...this.members, this.root].flatMap((owner) => [...owner.tasks.keys()].map((task) => ({ owner, task })));
  }

  /** What an item of `dependsOn` or `with` stands for. For `^task` that is more than it need be: every member's. */
  reachedBy(item: string, from: TurboPackage): Target[] {
    const [task, id] = item.replace(/^\^/, "").split("#").reverse();
    const owners = item.startsWith("^") ? this.members : id === undefined ? [from] : [this.#named(id) ?? []].flat();
    return owners.filter(({ dropped }) => !dropped.has(task)).map((owner) => ({ owner, task }));
  }

  #named(name: string): TurboPackage | undefined {
    return name === ROOT ? this.root : this.members.find(({ id }) => id === name);
  }

  /** The files that apply to a member after the root's, its own last. */
  #chainOf(id: string, heirs: readonly string[]): TurboJson[] {
    const json = this.#files.get(id);
    if (!json) return [];
    if (heirs.includes(id)) throw new DutyError(`${json.file}: extends leads back to this file`);
    if (!json.extends?.includes(ROOT)) throw new DutyError(`${json.file}: extends must start with ${show(ROOT)}`);
    const above = json.extends.filter((other) => other !== ROOT).flatMap((other) => {
      if (this.#files.get(other)) return this.#chainOf(other, [...heirs, id]);
      throw new DutyError(`${json.file}: extends: no member ${show(other)} has a turbo.json`);
    });
    return [...new Set([...above, json])];
  }

  /** turbo runs a task that another names with no settings, where only other packages have any. */
  #defineReached(): void {
    const { targets } = this;
    const known = new Set([...targets.map(({ task }) => task), ...this.json.tasks.keys()]);
    for (const { owner, task } of targets) {
      const config = owner.tasks.get(task)!;
      for (const key of ["dependsOn", "with"] as const) {
        for (const item of config[key] ?? []) {
          const [name, id] = item.replace(/^\^/, "").split("#").reverse();
          const refusal = (problem: string) => new DutyError(`${config.origins[key]}: ${problem}`);
          if (id !== undefined && !this.#named(id)) throw refusal(unknown("member", id, this.#files.keys()));
          if (!known.has(name)) throw refusal(unknown("task", name, known));
          for (const { owner: { tasks }, task } of this.reachedBy(item, owner)) {
            if (!tasks.has(task)) tasks.set(task, { origins: {} });
          }
        }
      }
    }
  }
}

/** Within one package. A cycle through several is reported by the plan that runs into it. */
function checkForCycle(tasks: ReadonlyMap<string, TaskConfig>, path: readonly string[]): void {
  const { dependsOn = [], origins } = tasks.get(path.at(-1)!)!;
  for (const next of dependsOn.filter((item) => tasks.has(item))) {
    if (path.includes(next)) throw new DutyError(`${origins.dependsOn}: cycle: ${[...path, next].join(" -> ")}`);
    checkForCycle(tasks, [...path, next]);
  }
}

function applyTo({ tasks, dropped }: TurboPackage, json: TurboJson): void {
  for (const [task, { extends: inherits = true, ...own }] of json.tasks) {
    if (task.includes("#")) throw new DutyError(`${json.file}: ${show(task)}: only the root's file may name a member`);
    const base = inherits ? tasks.get(task) : undefined;
    const lists = LISTS.filter((key) => own[key])
      .map((key) => [key, own[key]!.flatMap((item) => item === INHERITED ? base?.[key] ?? [] : item)]);
    const origins = { ...base?.origins, ...own.origins };
    const isDropped = !inherits && Object.keys(own).every((key) => key === "origins");
    dropped[isDropped ? "add" : "delete"](task);
    if (isDropped) tasks.delete(task);
    else tasks.set(task, { ...base, ...own, ...Object.fromEntries(lists), origins });
  }
}
