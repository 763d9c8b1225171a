import { DutyError, reasonOf } from "../core/error.ts";
import { relative, resolve } from "../core/path.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { staysInside, SymlinkCheck } from "./output_paths.ts";
import { walk } from "../files/walk.ts";

/**
 * Deletes all that `outputs` match, or `only` some of them. A link goes, and not what it leads to. A folder that still
 * holds something stays. It deletes nothing at all if a file `isPrecious`, or could only be reached through a link.
 */
export function deleteOutputs(
  root: string,
  outputs: FolderGlobs,
  isPrecious: (path: string) => boolean,
  only?: Pick<ReadonlySet<string>, "has">,
): void {
  const { folder, globs } = outputs;
  const found = walk(folder, globs, false);
  const way = new SymlinkCheck(folder);
  const refuse = (path: string, problem: string) =>
    new DutyError(`clean: ${relative(root, resolve(folder, path))} ${problem}`);
  const doomed = [...found].filter(([path, info]) => {
    if (only && !only.has(path)) return false;
    const link = way.obstacleTo(path);
    if (link !== undefined && !found.has(link)) {
      throw refuse(path, `lies behind the link ${link}, so it is not deleted`);
    }
    if (link !== undefined || !staysInside(relative(root, resolve(folder, path)), 0)) return false;
    if (!info.isDirectory && isPrecious(resolve(folder, path))) {
      throw refuse(path, "is an input, or a file that duty reads, so nothing is deleted");
    }
    return true;
  });
  for (const [path, { isDirectory }] of doomed.sort(([a], [b]) => a < b ? 1 : -1)) {
    try {
      const target = resolve(folder, path);
      if (!isDirectory || [...Deno.readDirSync(target)].length === 0) Deno.removeSync(target);
    } catch (error) {
      if (!(error instanceof Deno.errors.NotFound)) throw refuse(path, `cannot be deleted: ${reasonOf(error)}`);
    }
  }
}
