// The command line that repeats the duties which have failed.
import type { RunOptions } from "../command/options.ts";
import { merge } from "../context/layers.ts";
import { workOptions } from "../context/option_roles.ts";
import { attempt } from "../core/error.ts";
import { bindValues } from "../define/arguments.ts";
import { canonical } from "../define/canonical.ts";
import type { Journal } from "../journal/journal.ts";
import type { Task } from "../plan/task.ts";

/** The flags without which a name would stand for other work. */
const DECIDING = ["dutiesFile", "collection", "searchRoot", "config", "envFiles", "assignments"] as const;

export type LineFlags = Readonly<Partial<Record<typeof DECIDING[number], unknown> & { audit: boolean }>>;

/** Nothing unless their bare names are sure to do the same. */
export function commandFor(tasks: readonly Task[], journals: readonly Journal[], flags: LineFlags): string | undefined {
  if (tasks.length === 0 || flags.audit || DECIDING.some((flag) => flags[flag] !== undefined)) return undefined;
  if (journals.some((run) => tasks.includes(run.task) && hasInheritedWork(run))) return undefined;
  return tasks.every(isNamedFully) ? tasks.map(({ name }) => name).join(" ") : undefined;
}

function hasInheritedWork({ task, settings }: Journal): boolean {
  return Object.entries(workOptions(settings.defaults)).some(([name, value]) => {
    return canonical(value) !== canonical(workOptions(merge(task.duty.defaults))[name as keyof RunOptions]);
  });
}

function isNamedFully({ duty, args, name, namespace }: Task): boolean {
  const isExported = namespace.entries.some((entry) => entry.duty === duty && entry.fullName === name);
  const hasDefaults = args.key !== undefined && args.key === attempt(() => bindValues(duty).key);
  return isExported && hasDefaults && /^[\w.:@/+-]+$/.test(name);
}
