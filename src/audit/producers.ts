// Which duty makes a file, whether or not it is in the plan.
import { isWithin, realPath, upward } from "../core/path.ts";
import type { Member } from "../define/member.ts";
import type { Registry } from "../define/registry.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { globsIn } from "../incremental/task_globs.ts";
import type { Task, TaskFiles } from "../plan/task.ts";

export type Producer = Pick<Task, "name" | "duty" | "namespace"> & TaskFiles;

export class Producers {
  /** By the real paths at which their outputs begin. Those that have run come first. */
  readonly #byBase = new Map<string, Producer[]>();
  readonly #byWritten = new Map<string, Producer[]>();

  /** `written` has the tasks that have run, with the files that they have left. */
  constructor(registry: Registry, written: readonly (readonly [Task, ReadonlySet<string>])[]) {
    const listed = (globs: unknown) => Array.isArray(globs) ? globs : undefined;
    const all = registry.namespaces.flatMap(({ entries }) => entries).map(({ duty, fullName: name, namespace }) => {
      const { inputs, outputs } = duty.options;
      const folder = namespace.folder ?? registry.folder;
      return { name, duty, namespace, folder, inputs: listed(inputs), outputs: listed(outputs) };
    });
    for (const producer of [...written.map(([task]) => task), ...all]) {
      for (const base of realGlobsOf(producer, "outputs").bases) add(this.#byBase, base, producer);
    }
    for (const [task, files] of written) for (const file of files) add(this.#byWritten, file, task);
  }

  /** Those that declare or have written the file at a real path. One that only edits it, as a formatter does, is none. */
  of(path: string): Producer[] {
    const near = [...upward(path)].flatMap((base) => this.#byBase.get(base) ?? []);
    const declaring = near.filter((producer) => realGlobsOf(producer, "outputs").contains(path));
    const editsOnly = (producer: Producer) =>
      realGlobsOf(producer, "inputs").contains(path) && !producer.duty.options.clean;
    return [...this.#byWritten.get(path) ?? [], ...declaring.filter((producer) => !editsOnly(producer))];
  }

  /** Those whose outputs begin at or below `folder`, whether or not they are there yet. */
  within(folder: string): Producer[] {
    return [...this.#byBase].flatMap(([base, producers]) => isWithin(base, folder) ? producers : []);
  }
}

export function isSameDuty(a: Producer, b: Producer): boolean {
  return a.duty === b.duty && a.folder === b.folder;
}

/** What `reader` calls `producer` in its `pre`. */
export function stepFor({ name, namespace }: Producer, { member, duty, namespace: home }: Task): string {
  const short = name.startsWith(namespace.prefix) ? name.slice(namespace.prefix.length) : name;
  if (namespace === home) return short;
  const isOfDependency = member && dependenciesOf(member).has(namespace.member!) && !short.includes(".");
  const hasStep = Array.isArray(duty.options.pre) && duty.options.pre.includes(`^${short}`);
  return isOfDependency && !hasStep ? `^${short}` : name;
}

const realFolders = new Map<string, string>();

/** A duty's globs, as they apply to real paths. */
export function realGlobsOf(producer: Producer, role: "inputs" | "outputs"): FolderGlobs {
  const { folder, namespace } = producer;
  if (!realFolders.has(folder)) realFolders.set(folder, realPath(folder) ?? folder);
  return globsIn(realFolders.get(folder)!, producer[role] ?? [], namespace.member !== undefined, role);
}

function dependenciesOf(member: Member): Set<Member> {
  const all = new Set(member.dependencies);
  for (const { dependencies } of all) for (const next of dependencies) all.add(next);
  return all;
}

function add(map: Map<string, Producer[]>, key: string, producer: Producer): void {
  map.set(key, [...map.get(key) ?? [], producer]);
}
