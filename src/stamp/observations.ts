// What a file system call has found, in a form that is quick to compare with what it would find now.
import { attempt, isMissing } from "../core/error.ts";
import { isSettledAt } from "../core/file_time.ts";

export const PROBES = ["lstat", "stat", "identity"] as const;

/** `identity` is for duty's records, which are touched whenever they are used, and replaced whenever they change. */
export type Probe = typeof PROBES[number];

export const ROW_LENGTH = 5;

export function fillRow(rows: Float64Array, at: number, probe: Probe, info: Deno.FileInfo | undefined): void {
  const isTimed = probe !== "identity";
  rows[at] = info ? info.mode ?? (info.isDirectory ? 1 : info.isSymlink ? 2 : 3) : 0;
  rows[at + 1] = info?.size ?? 0;
  rows[at + 2] = info?.ino ?? 0;
  rows[at + 3] = (isTimed ? info?.mtime : info?.birthtime)?.getTime() ?? 0;
  rows[at + 4] = isTimed ? info?.ctime?.getTime() ?? 0 : 0;
}

/** Whether any later change is sure to show. */
export function isSettled(probe: Probe, info: Deno.FileInfo): boolean {
  const time = (probe === "identity" ? info.birthtime : info.ctime)?.getTime();
  return !!time && isSettledAt(Date.now(), time);
}

/** Nothing for a path that is missing. Any other failure is thrown. */
export function infoOrNothing(look: () => Deno.FileInfo): Deno.FileInfo | undefined {
  try {
    return look();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw error;
  }
}

/** All that some checks have seen of the file system. */
export interface Observations {
  /** Each path after the digit of its probe. */
  readonly paths: readonly string[];
  readonly rows: Float64Array;
  readonly realPaths: Readonly<Record<string, string>>;
}

export function stillHold({ paths, rows, realPaths }: Observations): boolean {
  const now = new Float64Array(ROW_LENGTH);
  for (let i = 0; i < paths.length; i++) {
    const probe = PROBES[paths[i].charCodeAt(0) - 48];
    const path = paths[i].slice(1);
    fillRow(now, 0, probe, infoOrNothing(() => probe === "lstat" ? Deno.lstatSync(path) : Deno.statSync(path)));
    for (let n = 0; n < ROW_LENGTH; n++) if (now[n] !== rows[i * ROW_LENGTH + n]) return false;
  }
  return Object.entries(realPaths).every(([path, real]) => (attempt(() => Deno.realPathSync(path)) ?? "") === real);
}
