// Which outputs are a duty's own: those that its run created, or rewrote while they were its own and untouched.
import { isWindows } from "../core/path.ts";
import type { FileInfo } from "../files/file_info.ts";
import type { FoundFiles } from "../files/found_files.ts";
import { hashText } from "../files/hash.ts";
import { contentsByPath, digestOf, type Item, kindOf } from "../files/items.ts";
import { type Flaw, parentsOf } from "./output_paths.ts";
import type { LastRun, Own } from "./record.ts";
import type { Snapshot } from "../files/snapshot.ts";

/** The outputs at one moment. */
export interface OutputsSeen {
  readonly snapshot: Snapshot;
  readonly files: FoundFiles;
  /** Those that were the duty's own after its last recorded run, and that nobody has changed since. */
  readonly own: Own;
}

/** In place of a writer's mark: a file that was there before a run rewrote it. It may be stored, and nothing more. */
export const ADOPTED = "adopted";
/** The same, once a later run has changed its content too. A restore may then replace it. */
const REBUILT = "rebuilt";

/** Whether an own file with this mark may have been written by hand, and so is never deleted. */
export function isAdopted(mark: string | undefined): mark is typeof ADOPTED | typeof REBUILT {
  return mark === ADOPTED || mark === REBUILT;
}

export function stillOwn(last: LastRun | undefined, now: Snapshot): Own {
  if (!last || now.items.length === 0) return new Map();
  const then = contentsByPath(last.outputs.items);
  const present = contentsByPath(now.items);
  const marks = last.own();
  const own = new Map([...marks].filter(([path]) => present.has(path) && present.get(path) === then.get(path)));
  const { writer = "", contents = {} } = last.placing ?? {};
  for (const [path, content] of Object.entries(contents)) {
    const found = present.get(path);
    // A kill may come before a mode is set, or between the making of a file and its one write.
    const isPlaced = found !== undefined && typeof content === "string" && kindOf(found) === kindOf(content) &&
      (kindOf(found) === "folder" || withoutMode(found) === withoutMode(content) || digestOf(found) === hashText(""));
    if (isPlaced) own.set(path, isAdopted(marks.get(path)) ? REBUILT : writer);
  }
  return own;
}

export interface RunFacts {
  /** Marks the run's arguments. */
  readonly writer: string;
  /** A file that is older than this has been moved or linked into the outputs, and may be the only copy. */
  readonly startTime: number;
  /** Whether a file that was there before is adopted once the run has rewritten it. */
  readonly adopts?: boolean;
  /** Whether another duty may have written a path meanwhile. */
  isContested(path: string): boolean;
}

const NOT_WRITTEN = "was not written by this run";

/** Which outputs are the duty's own after a run, and the first that a run from scratch might not give as it is now. */
export function judgeOutputs(before: OutputsSeen, after: OutputsSeen, run: RunFacts): { own: Own; flaw?: Flaw } {
  const earlier = contentsByPath(before.snapshot.items);
  const problemOf = ([path, content]: Item) => {
    const then = before.files.byPath.get(path);
    const now = after.files.byPath.get(path)!;
    if (!wasWritten(earlier.get(path), content, then, now)) return NOT_WRITTEN;
    if (run.isContested(path)) return "is also an output of a duty that ran at the same time";
    if (then && !run.adopts && !before.own.has(path)) return "was there before, or was changed by someone else";
    return isOlderThan(run.startTime, then, now) ? "was moved or linked there" : undefined;
  };
  const markOf = ([path, content]: Item) => {
    const [was, mark] = [earlier.get(path), before.own.get(path)];
    if (was === undefined || (mark !== undefined && !isAdopted(mark))) return run.writer;
    return mark && withoutMode(was) !== withoutMode(content) ? REBUILT : mark ?? ADOPTED;
  };
  // A folder that was there before does no harm, as long as the run has filled it.
  const parents = new Set(after.snapshot.items.map(([path]) => parentsOf(path).at(-1)));
  const isFilledFolder = ([path, content]: Item) => kindOf(content) === "folder" && parents.has(path);

  const own = new Map<string, string>();
  let flaw: Flaw | undefined;
  for (const item of after.snapshot.items) {
    const [path] = item;
    const problem = problemOf(item);
    if (problem === undefined) own.set(path, markOf(item));
    else if (!isFilledFolder(item)) flaw ??= { path, problem };
    if (problem === NOT_WRITTEN && before.own.has(path)) own.set(path, before.own.get(path)!);
  }
  return { own, flaw };
}

/** Whether the file that is `now` in the place of `then` was made before `time`. */
function isOlderThan(time: number, then: FileInfo | undefined, now: FileInfo): boolean {
  // Windows gives a new file the birth time of one that had its name just before.
  const birth = isWindows ? Math.max(now.birthtime, now.mtime) : now.birthtime || now.mtime;
  return !now.isDirectory && now.ino !== then?.ino && birth < time;
}

/** A new mode or owner alone is no write. Where the times cannot tell, the file counts as not written. */
function wasWritten(was: string | undefined, is: string, before: FileInfo | undefined, after: FileInfo): boolean {
  if (was === undefined || !before || kindOf(was) !== kindOf(is)) return true;
  if (before.ino !== after.ino || before.birthtime !== after.birthtime) return true;
  if (after.isDirectory) return false;
  return before.mtime !== after.mtime || withoutMode(was) !== withoutMode(is);
}

function withoutMode(content: string): string {
  return content.replace(/^file \d+/, "");
}
