import { isSettledAt, LAG_MS } from "../core/file_time.ts";
import { dirname, entriesOf, isWithin, join, resolve, stat } from "../core/path.ts";
import { Semaphore } from "../core/semaphore.ts";
import { parentsOf } from "../store/output_paths.ts";
import { git } from "../workspace/git/git.ts";
import { NEVER_ENTERED } from "../workspace/git/unignored.ts";

export type Lister = () => Promise<readonly string[]>;

/** To ask git whether it ignores a tree takes as long as to look at so many folders in it. */
const MOST_UNASKED_FOLDERS = 32;

/**
 * A list of the files in `folder` takes a call of git, so it is made `afresh` only when a folder in there has gained or
 * lost an entry. The paths are relative to `base`, and `activity` is 0 until code may have written.
 */
export function rememberingLister(
  list: (afresh: boolean) => Promise<readonly string[]>,
  base: string,
  folder: string,
  activity: () => number,
): Lister {
  const turns = new Semaphore(1);
  let paths: readonly string[] | undefined;
  /** As they were before git looked. The first list may be as old as the process, and has none. */
  let times: Map<string, number> | undefined;
  return () =>
    turns.use(async () => {
      paths ??= await list(false);
      if (activity() === 0 || times?.entries().every(([path, time]) => timeOf(path) === time)) return paths;
      const start = Date.now();
      const parents = [...new Set(paths.flatMap(parentsOf))].map((parent) => resolve(base, parent));
      const now = await timesBelow(folder, new Set(parents.filter((parent) => isWithin(parent, folder))));
      if (times || !now.values().every((time) => isSettledAt(performance.timeOrigin, time))) paths = await list(true);
      for (const [path, time] of now) if (!isSettledAt(start, time, LAG_MS)) now.set(path, NaN);
      times = now;
      return paths;
    });
}

/** Also of the folders that have no `listed` file yet, since one may come. Large trees that git ignores are left out. */
async function timesBelow(top: string, listed: ReadonlySet<string>): Promise<Map<string, number>> {
  const times = new Map<string, number>();
  const trees = [top];
  for (const tree of trees) {
    const isListed = tree === top || listed.has(tree);
    const [queue, found] = [[tree], new Map<string, number>()];
    for (const folder of queue) {
      found.set(folder, timeOf(folder));
      const inside = entriesOf(folder, ({ name, isDirectory }) => isDirectory && !NEVER_ENTERED.includes(name));
      for (const { name } of inside) (isListed ? trees : queue).push(join(folder, name));
      if (found.size !== MOST_UNASKED_FOLDERS || !await isIgnored(tree)) continue;
      found.clear();
      break;
    }
    for (const [folder, time] of found) times.set(folder, time);
  }
  return times;
}

function isIgnored(folder: string): Promise<boolean> {
  return git(dirname(folder), ["check-ignore", "-q", "--no-index", "--", folder]).then(() => true, () => false);
}

/** Deno gives the change time in whole seconds, but unlike the other it cannot be set back. */
function timeOf(folder: string): number {
  const info = stat(folder);
  return Math.max(Number(info?.mtime ?? 0), Number(info?.ctime ?? 0));
}
