// Which duty makes a file, whether or not it is in the plan.
import { kept, memoized } from "../core/memo.ts";
import { isWithin, realPath, upward } from "../core/path.ts";
import type { Registry } from "../define/registry.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { globsIn } from "../incremental/task_globs.ts";
import type { Task, TaskFiles } from "../plan/task.ts";
import { dependenciesOf } from "../workspace/choose/related.ts";

export type Producer = Pick<Task, "name" | "duty" | "namespace"> & TaskFiles;

export class Producers {
  /** By the real paths at which their outputs begin. Those that have run come first. */
  readonly #byBase = new Map<string, Producer[]>();
  readonly #byWritten = new Map<string, Producer[]>();

  /** `written` has the tasks that have run, with the files that they have left. */
  constructor(registry: Registry, written: readonly (readonly [Task, ReadonlySet<string>])[]) {
    const listed = (globs: unknown) => Array.isArray(globs) ? globs : undefined;
    const all = registry.entries.map(({ duty, fullName: name, namespace }) => {
      const { inputs, outputs } = duty.options;
      const folder = namespace.folder ?? registry.folder;
      return { name, duty, namespace, folder, inputs: listed(inputs), outputs: listed(outputs) };
    });
    for (const producer of [...written.map(([task]) => task), ...all]) {
      for (const base of realGlobsOf(producer, "outputs").bases) kept(this.#byBase, base, () => []).push(producer);
    }
    for (const [task, files] of written) for (const file of files) kept(this.#byWritten, file, () => []).push(task);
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
  const isOfDependency = member && dependenciesOf(member).includes(namespace.member!) && !short.includes(".");
  const hasStep = Array.isArray(duty.options.pre) && duty.options.pre.includes(`^${short}`);
  return isOfDependency && !hasStep ? `^${short}` : name;
}

const realFolderOf = memoized((folder: string) => realPath(folder) ?? folder);

/** A duty's globs, as they apply to real paths. */
export function realGlobsOf(producer: Producer, role: "inputs" | "outputs"): FolderGlobs {
  const { folder, namespace } = producer;
  return globsIn(realFolderOf(folder), producer[role] ?? [], namespace.member !== undefined, role);
}
