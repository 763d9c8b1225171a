import { isSettledAt } from "../core/file_time.ts";
import { isWithin, resolve, stat } from "../core/path.ts";
import { parentsOf } from "../store/output_paths.ts";

export type Lister = () => Promise<readonly string[]>;

/**
 * A list of the files in `folder` takes a call of git, so it is made `afresh` only when one of its folders has gained or
 * lost an entry. The paths are relative to `base`, and `activity` is 0 until code may have written.
 */
export function rememberingLister(
  list: (afresh: boolean) => Promise<readonly string[]>,
  base: string,
  folder: string,
  activity: () => number,
): Lister {
  /** `times` were taken before git looked. The first list may be as old as the process, and has none. */
  let latest: { readonly paths: Promise<readonly string[]>; readonly times?: string } | undefined;
  let folders: { readonly of: readonly string[]; readonly all: readonly string[] } | undefined;
  return async () => {
    const paths = await (latest ??= { paths: list(false) }).paths;
    if (activity() === 0) return paths;
    if (folders?.of !== paths) {
      const parents = [...new Set(paths.flatMap(parentsOf))].map((parent) => resolve(base, parent));
      folders = { of: paths, all: [...new Set([folder, ...parents.filter((parent) => isWithin(parent, folder))])] };
    }
    const times = folders.all.map((path) => stat(path)?.mtime?.getTime() ?? NaN);
    const holds = latest.times === undefined
      ? times.every((time) => isSettledAt(performance.timeOrigin, time))
      : latest.times === times.join();
    if (!holds) latest = { paths: list(true), times: times.join() };
    return await latest.paths;
  };
}
