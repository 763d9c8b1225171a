import { DutyError } from "../core/error.ts";
import { dirname, resolve, stat, upward } from "../core/path.ts";

export interface Search {
  readonly dutiesFile?: string;
  readonly collection?: string;
  readonly searchRoot?: string;
}

export interface Location {
  readonly file: string;
  /** Where duties run. */
  readonly workdir: string;
}

export const ENDINGS = [".ts", ".js", ".mts", ".mjs"];

export function locateDutyfile({ dutiesFile, collection, searchRoot = "." }: Search, cwd: string): Location {
  if (dutiesFile !== undefined) {
    const file = resolve(cwd, dutiesFile);
    if (stat(file)?.isFile) return { file, workdir: cwd };
    throw new DutyError(stat(file) ? `${dutiesFile} is a folder. Use --search-root` : `no dutyfile at ${dutiesFile}`);
  }
  const start = resolve(cwd, searchRoot);
  if (!stat(start)?.isDirectory) throw new DutyError(`search root not found: ${searchRoot}`);
  const stem = collection ?? "dutyfile";
  const names = ENDINGS.some((ending) => stem.endsWith(ending)) ? [stem] : ENDINGS.map((ending) => stem + ending);
  for (const folder of upward(start)) {
    const file = names.values().map((name) => resolve(folder, name)).find((path) => stat(path)?.isFile);
    if (file) return { file, workdir: dirname(file) };
  }
  const advice = collection === undefined ? '. Run "duty --init" to create one' : "";
  throw new DutyError(`no ${names[0]} in ${start} or any folder above it${advice}`);
}
