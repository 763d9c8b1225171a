// The metadata of files. A search keeps it as rows of numbers: with an object for each of ten thousand files,
// collecting the garbage would take a third as long as asking the system.
import { isMissing } from "../core/error.ts";

/**
 * Times are in milliseconds since the epoch. A folder has no size and only a birth time, since its entries speak for
 * it.
 */
export interface FileInfo {
  readonly isFile: boolean;
  readonly isDirectory: boolean;
  readonly isSymlink: boolean;
  readonly mode: number;
  readonly size: number;
  readonly mtime: number;
  readonly ctime: number;
  readonly birthtime: number;
  readonly ino: number;
}

export const ROW_LENGTH = 6;

/** The kind of file lies above the mode's bits. It is never 0, so a row that starts with 0 has not been filled. */
const KIND_SHIFT = 20;
const KINDS = { file: 1, folder: 2, link: 3, other: 4 };

/** Fills the row that starts at `at`, and says whether the path exists. A link that leads nowhere is itself. */
export function readRow(file: string, follow: boolean, rows: Float64Array, at: number): boolean {
  const info = statOrNothing(file, follow);
  if (!info) return false;
  const kind = info.isFile ? KINDS.file : info.isDirectory ? KINDS.folder : info.isSymlink ? KINDS.link : KINDS.other;
  const mtime = info.mtime?.getTime() ?? Infinity;
  rows[at] = (kind << KIND_SHIFT) | (info.mode ?? 0o777);
  rows[at + 1] = info.isDirectory ? 0 : info.size;
  rows[at + 2] = info.isDirectory ? 0 : mtime;
  rows[at + 3] = info.isDirectory ? 0 : info.ctime?.getTime() ?? mtime;
  rows[at + 4] = info.birthtime?.getTime() ?? 0;
  rows[at + 5] = info.ino ?? 0;
  return true;
}

export function isFileRow(rows: Float64Array, at: number): boolean {
  return rows[at] >> KIND_SHIFT === KINDS.file;
}

export function inoInRow(rows: Float64Array, at: number): number {
  return rows[at + 5];
}

export function infoInRow(rows: Float64Array, at: number): FileInfo {
  const kind = rows[at] >> KIND_SHIFT;
  return {
    isFile: kind === KINDS.file,
    isDirectory: kind === KINDS.folder,
    isSymlink: kind === KINDS.link,
    mode: rows[at] & ((1 << KIND_SHIFT) - 1),
    size: rows[at + 1],
    mtime: rows[at + 2],
    ctime: rows[at + 3],
    birthtime: rows[at + 4],
    ino: inoInRow(rows, at),
  };
}

const scratchRow = new Float64Array(ROW_LENGTH);

/** Nothing if the path does not exist. */
export function inspect(file: string, follow: boolean): FileInfo | undefined {
  return readRow(file, follow, scratchRow, 0) ? infoInRow(scratchRow, 0) : undefined;
}

/** The change time is in it because no program can set that back. */
export function stampOf({ size, mtime, ctime, ino, mode }: FileInfo): string {
  // A template would give a tree of strings, which takes four times the memory.
  return [size, mtime, ctime, ino, mode].join(" ");
}

function statOrNothing(file: string, follow: boolean): Deno.FileInfo | undefined {
  try {
    return follow ? Deno.statSync(file) : Deno.lstatSync(file);
  } catch (error) {
    if (follow) return statOrNothing(file, false);
    if (isMissing(error)) return undefined;
    throw error;
  }
}
