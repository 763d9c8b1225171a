import { attempt, DutyError } from "../core/error.ts";
import { asOnDisk, dirname, resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { readModule } from "../core/text_file.ts";
import { scanImports } from "../runtime/imports.ts";
import { isLibrary } from "../runtime/library.ts";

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
  /** With `passedOver`, all the dutyfiles above it that may have a workspace. `file` is the first. */
  readonly enclosing?: readonly string[];
}

export const ENDINGS: readonly string[] = [".ts", ".js", ".mts", ".mjs"];
export const DUTYFILES: readonly string[] = namesOf();

/** The names that the file of a collection may have, with the preferred one first. */
export function namesOf(stem = "dutyfile"): string[] {
  return ENDINGS.some((ending) => stem.endsWith(ending)) ? [stem] : ENDINGS.map((ending) => stem + ending);
}

export function locateDutyfile({ dutiesFile, collection, searchRoot = "." }: Search, cwd: string): Location {
  if (dutiesFile !== undefined) {
    const file = asOnDisk(resolve(cwd, dutiesFile));
    if (stat(file)?.isFile) return { file, workdir: cwd };
    throw new DutyError(stat(file) ? `${dutiesFile} is a folder. Use --search-root` : `no dutyfile at ${dutiesFile}`);
  }
  const start = asOnDisk(resolve(cwd, searchRoot));
  if (!stat(start)?.isDirectory) throw new DutyError(`search root not found: ${searchRoot}`);
  const names = namesOf(collection);
  const found = filesUpward(start, names, collection === undefined);
  if (found.length === 0) {
    const advice = collection === undefined ? '. Run "duty --init" to create one' : "";
    throw new DutyError(`no ${names[0]} in ${start} or any folder above it${advice}`);
  }
  const [nearest, ...above] = found;
  const enclosing = above.length > 0 && !exportsWorkspace(nearest) ? above.filter(mayHaveWorkspace) : [];
  return enclosing.length > 0
    ? { file: enclosing[0], workdir: dirname(enclosing[0]), passedOver: nearest, enclosing }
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

/** Not where it only speaks of one, or shares a module with one. */
function exportsWorkspace(dutyfile: string): boolean {
  const text = attempt(() => readModule(dutyfile).replace(/^\s*\/\*[^]*?\*\//gm, "")) ?? "";
  return /^export (default|const \w+ =) (\w+\.)?workspace\(/m.test(text);
}

/** It has none only if all its code is at hand, and never names the function. */
function mayHaveWorkspace(dutyfile: string): boolean {
  const graph = attempt(() => scanImports(toFileUrl(dutyfile).href));
  if (!graph || graph.computed) return true;
  return graph.packages.values().some((name) => !name.startsWith("node:") && !isLibrary(name)) ||
    graph.local.values().some((text) => /\bworkspace\b/.test(text));
}
