import { stat } from "../core/path.ts";
import { readOrEmpty } from "../core/text_file.ts";
import { inspect } from "../files/file_info.ts";
import { type Area, discard, onDisk, parseState, type State } from "./state.ts";

/** Drafts that name no owner, as those of duty 0.2, were left by a process that was killed once they are this old. */
const ABANDONED_MS = 60 * 60 * 1000;
/** After so many estimates the state is measured again. */
const MOST_ESTIMATES = 200;

/**
 * Deletes what was used longest ago until the rest fits the limit. Measuring the state means reading all of it, so the
 * file `size` keeps the last measure and what each process has added since.
 */
export function trim(state: State): void {
  for (const { path, used } of list(state, "tmp")) if (used < Date.now() - ABANDONED_MS) discard(path);
  const log = `${state.folder}/size`;
  const sizes = inspect(log, false)?.isFile ? readOrEmpty(log).split("\n").filter(Boolean).map(Number) : [];
  const estimate = sizes.reduce((sum, size) => sum + size, state.growth);
  if (sizes.length > 0 && sizes.length < MOST_ESTIMATES && estimate <= state.limit) {
    return Deno.writeTextFileSync(log, `${state.growth}\n`, { append: true });
  }
  dropFreeLocks(state);
  const size = dropOldest(state);
  discard(log);
  Deno.writeTextFileSync(log, `${size}\n`);
}

/** With them go the notices of runs that were killed. */
function dropFreeLocks(state: State): void {
  for (const { name } of [...Deno.readDirSync(state.writable("locks"))]) {
    using isFree = state.tryLock(name);
    if (isFree) { for (const area of ["running", "locks"] as const) discard(state.path(area, name)); }
  }
}

/** Returns the size of what is left. */
function dropOldest(state: State): number {
  const entries = (["duties", "groups", "outputs", "passes", "logs"] as const).flatMap((area) => list(state, area));
  let kept = 0;
  for (const { path, info } of entries.sort((a, b) => b.used - a.used)) {
    const declared = info.isDirectory ? parseState(readOrEmpty(`${path}/manifest.json`))?.bytes : info.size;
    const bytes = onDisk(Number(declared ?? Infinity));
    if (kept + bytes <= state.limit) kept += bytes;
    else discard(path);
  }
  return kept;
}

function list(state: State, area: Area): { path: string; info: Deno.FileInfo; used: number }[] {
  return [...Deno.readDirSync(state.writable(area))].flatMap(({ name }) => {
    const path = state.path(area, name);
    const info = stat(path);
    return info ? { path, info, used: Number(info.mtime) } : [];
  });
}
