// What a run has read and left, once all commands have ended.
import { LAG_MS } from "../core/file_time.ts";
import { takesOwnOutput } from "../core/own_output.ts";
import { entriesOf, join, linkInfo } from "../core/path.ts";
import type { FileUse } from "./file_use.ts";

/** Real paths of files that are still there. So temporary ones are in none of these. */
export interface Footprint {
  /** Read as they were before the run, each with the path to declare it by. */
  readonly read: ReadonlyMap<string, string>;
  /** Only their size or time was asked for. */
  readonly looked: ReadonlySet<string>;
  readonly written: ReadonlySet<string>;
  /** Whether a name was no UTF-8, so that its file cannot be found. */
  readonly hasOddNames: boolean;
}

/** `uses` are those of a run and of the duties that its code has run. It `began` at that time of the clock. */
export function footprintOf(uses: readonly FileUse[], began: number): Footprint {
  const [read, looked, written] = [new Map<string, string>(), new Set<string>(), new Set<string>()];
  const isSince = (time: Date | null) => time !== null && time.getTime() >= began - LAG_MS;
  let hasOddNames = false;
  for (const { files, movedIn } of uses) {
    for (const [path, { before, isWritten, alias }] of files) {
      const info = linkInfo(path);
      hasOddNames ||= !info && path.includes("\uFFFD");
      if (info?.isDirectory && movedIn.has(path)) { for (const file of filesIn(path)) written.add(file); }
      if (!info || !(info.isFile || info.isSymlink) || takesOwnOutput(path)) continue;
      const isMadeByAnother = uses.some((other) => other.files.get(path)?.isWritten && !other.files.get(path)!.before);
      if (isWritten || (before === "updated" && isSince(info.mtime))) written.add(path);
      if (!before || isMadeByAnother || (before === "updated" && isSince(info.birthtime))) continue;
      if (before !== "looked") read.set(path, alias ?? path);
      else if (info.isFile) looked.add(path);
    }
  }
  return { read, looked: looked.difference(written), written, hasOddNames };
}

/** All below `folder` that is no folder. */
export function* filesIn(folder: string): Generator<string> {
  for (const { name, isDirectory } of entriesOf(folder)) {
    if (isDirectory) yield* filesIn(join(folder, name));
    else yield join(folder, name);
  }
}
