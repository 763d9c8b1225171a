// The command line that repeats the duties which have failed.
import { attempt } from "../core/error.ts";
import { bindValues } from "../define/arguments.ts";
import type { Task } from "../plan/task.ts";

/** The flags without which a name would stand for other work. */
const DECIDING = ["dutiesFile", "collection", "searchRoot", "config", "envFiles", "assignments"] as const;

export type LineFlags = Readonly<Partial<Record<typeof DECIDING[number], unknown> & { audit: boolean }>>;

/** Nothing unless their bare names are sure to do the same. */
export function commandFor(tasks: readonly Task[], flags: LineFlags): string | undefined {
  if (tasks.length === 0 || flags.audit || DECIDING.some((flag) => flags[flag] !== undefined)) return undefined;
  return tasks.every(isNamedFully) ? tasks.map(({ name }) => name).join(" ") : undefined;
}

function isNamedFully({ duty, args, name, namespace }: Task): boolean {
  const isExported = namespace.entries.some((entry) => entry.duty === duty && entry.fullName === name);
  const hasDefaults = args.key !== undefined && args.key === attempt(() => bindValues(duty).key);
  return isExported && hasDefaults && /^[\w.:@/+-]+$/.test(name);
}
