import { DutyError } from "../core/error.ts";
import { dirname, resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { scanImports } from "../runtime/imports.ts";

export interface Search {
  readonly dutiesFile?: string;
  readonly collection?: string;
  readonly searchRoot?: string;
}

export interface Location {
  readonly file: string;
  /** Where duties run. */
  readonly workdir: string;
  /** A dutyfile that was nearer. It is the one to use after all, unless `file` has it as a workspace's member. */
  readonly passedOver?: string;
}

export const ENDINGS = [".ts", ".js", ".mts", ".mjs"];
export const DUTYFILES: readonly string[] = namesOf();

/** The names that the file of a collection may have, with the preferred one first. */
export function namesOf(stem = "dutyfile"): string[] {
  return ENDINGS.some((ending) => stem.endsWith(ending)) ? [stem] : ENDINGS.map((ending) => stem + ending);
}

export function locateDutyfile({ dutiesFile, collection, searchRoot = "." }: Search, cwd: string): Location {
  if (dutiesFile !== undefined) {
    const file = resolve(cwd, dutiesFile);
    if (stat(file)?.isFile) return { file, workdir: cwd };
    throw new DutyError(stat(file) ? `${dutiesFile} is a folder. Use --search-root` : `no dutyfile at ${dutiesFile}`);
  }
  const start = resolve(cwd, searchRoot);
  if (!stat(start)?.isDirectory) throw new DutyError(`search root not found: ${searchRoot}`);
  const names = namesOf(collection);
  const found = filesUpward(start, names, collection === undefined);
  if (found.length === 0) {
    const advice = collection === undefined ? '. Run "duty --init" to create one' : "";
    throw new DutyError(`no ${names[0]} in ${start} or any folder above it${advice}`);
  }
  const [nearest, ...above] = found;
  const outer = above.length > 0 && !mayHaveWorkspace(nearest) ? above.find(mayHaveWorkspace) : undefined;
  return outer
    ? { file: outer, workdir: dirname(outer), passedOver: nearest }
    : { file: nearest, workdir: dirname(nearest) };
}

/** The nearest file with one of the `names`. With `further`, also those above it, up to the top of its repository. */
function filesUpward(start: string, names: readonly string[], further: boolean): string[] {
  const files: string[] = [];
  for (const folder of upward(start)) {
    const file = names.values().map((name) => resolve(folder, name)).find((path) => stat(path)?.isFile);
    if (file && (files.length === 0 || hasSameOwner(file, files[0]))) files.push(file);
    if (files.length > 0 && (!further || stat(resolve(folder, ".git"))?.isDirectory)) break;
  }
  return files;
}

/** Anyone can put a dutyfile in a folder such as /tmp, and it must not run in place of the user's own. */
function hasSameOwner(a: string, b: string): boolean {
  return stat(a)?.uid === stat(b)?.uid;
}

function mayHaveWorkspace(dutyfile: string): boolean {
  try {
    return scanImports(toFileUrl(dutyfile).href).local.values().some((text) => /\bworkspace\s*\(/.test(text));
  } catch {
    return false;
  }
}
