import { isWithin, resolve, stat } from "../core/path.ts";
import { parentsOf } from "../store/output_paths.ts";

export type Lister = () => Promise<readonly string[]>;

/**
 * A list of the files in `folder` takes a call of git, so it is made again only when one of its folders has gained or
 * lost an entry. The paths are relative to `base`, and `activity` tells when code may have written.
 */
export function rememberingLister(list: Lister, base: string, folder: string, activity: () => number): Lister {
  let known: { paths: readonly string[]; folders: string[]; times: string } | undefined;
  const timesOf = (folders: string[]) => folders.map((folder) => stat(folder)?.mtime?.getTime()).join();
  return async () => {
    if (known && known.times === timesOf(known.folders)) return known.paths;
    const asOf = activity();
    const paths = await list();
    const parents = [...new Set(paths.flatMap(parentsOf))].map((parent) => resolve(base, parent));
    const folders = [...new Set([folder, ...parents.filter((parent) => isWithin(parent, folder))])];
    // A duty that ran while git looked may have added a file that the list lacks, and the times show.
    known = { paths, folders, times: asOf === activity() ? timesOf(folders) : "" };
    return paths;
  };
}
