import { FolderGlobs } from "../files/folder_globs.ts";
import { Globs } from "../files/globs.ts";
import type { Task } from "../plan/task.ts";

/** The members of a workspace mostly have the same globs. */
const compiled = new Map<string, Globs>();

export function globsOf(task: Task, role: "inputs" | "outputs"): FolderGlobs {
  // A wildcard must never lead `clean` into the installed packages.
  const skipsNodeModules = task.member !== undefined || (role === "outputs" && task.duty.options.clean === true);
  return globsIn(task.folder, task[role] ?? [], skipsNodeModules);
}

export function globsIn(folder: string, globs: readonly string[], skipsNodeModules: boolean): FolderGlobs {
  const key = JSON.stringify([globs, skipsNodeModules]);
  if (!compiled.has(key)) compiled.set(key, new Globs(globs, { skipsNodeModules }));
  return new FolderGlobs(folder, compiled.get(key)!);
}
