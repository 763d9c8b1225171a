import { attempt } from "../../core/error.ts";
import { realPath, resolve, stat, upward } from "../../core/path.ts";

/**
 * In a worktree or a submodule git gives its hooks `GIT_DIR`, and then takes any folder that it is run in for the top
 * of the repository. Duties run in other folders than the hook. So the variable goes, where git finds the same
 * repository without it. `GIT_INDEX_FILE` stays, since it says what is being committed.
 */
export function dropHookLocation(cwd: string): void {
  const { GIT_DIR, GIT_WORK_TREE = "." } = Deno.env.toObject();
  const top = upward(cwd).find((folder) => stat(resolve(folder, ".git")));
  if (!top || !GIT_DIR) return;
  const pointer = attempt(() => /^gitdir: (.+)/.exec(Deno.readTextFileSync(resolve(top, ".git")))?.[1]);
  const leadsTo = (path: string, target: string) =>
    [top, cwd].some((from) => realPath(resolve(from, path)) === realPath(target));
  if (!leadsTo(GIT_DIR, resolve(top, pointer ?? ".git")) || !leadsTo(GIT_WORK_TREE, top)) return;
  for (const name of ["GIT_DIR", "GIT_WORK_TREE"]) Deno.env.delete(name);
}
