import { kept, memoized } from "../core/memo.ts";
import { FolderGlobs } from "../files/folder_globs.ts";
import { Globs } from "../files/globs.ts";
import type { Task } from "../plan/task.ts";
import { ignoresAllIn } from "../workspace/git/git.ts";

/** The members of a workspace mostly have the same globs. */
const compiled = new Map<string, Globs>();
/** Tools keep their caches in any `node_modules`. But one that git does not ignore may be a test's fixture. */
const isInstalled = memoized(ignoresAllIn);

type Role = "inputs" | "outputs";

export function globsOf(task: Task, role: Role): FolderGlobs {
  // A wildcard must never lead `clean` into the installed packages.
  const skipsNodeModules = task.member !== undefined || (role === "outputs" && !!task.duty.options.clean);
  return globsIn(task.folder, task[role] ?? [], skipsNodeModules, role);
}

export function globsIn(folder: string, globs: readonly string[], skipsNodeModules: boolean, role?: Role): FolderGlobs {
  const compile = () => {
    const areNamed = globs.some((glob) => !glob.startsWith("!") && glob.includes("node_modules"));
    const skipsNested = skipsNodeModules && role === "inputs" && !areNamed;
    const options = { skipsNodeModules, isInstalled: skipsNested ? isInstalled : undefined };
    return new Globs(globs, { ...options, areOutputs: role === "outputs" });
  };
  return new FolderGlobs(folder, kept(compiled, JSON.stringify([globs, skipsNodeModules, role]), compile));
}
