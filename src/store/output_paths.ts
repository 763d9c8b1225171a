// Where a restore or `clean` may write: to declared outputs inside the project, and never through a link.
import { memoized } from "../core/memo.ts";
import { isWindows, relative, resolve } from "../core/path.ts";
import { inspect } from "../files/file_info.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { type Item, kindOf } from "../files/items.ts";
import { isFileContent } from "./stored_result.ts";

export interface Flaw {
  readonly path: string;
  /** Completes a sentence that starts with the path. */
  readonly problem: string;
}

/** The first of `items` that could not be put in place safely, judged by the list alone. */
export function misplaced(root: string, outputs: FolderGlobs, items: readonly Item[]): Flaw | undefined {
  const depth = relative(root, outputs.folder).split("/").filter(Boolean).length;
  const leaves = new Set(items.filter(([, content]) => kindOf(content) !== "folder").map(([path]) => folded(path)));
  const seen = new Set<string>();
  const problemOf = ([path, content]: Item) => {
    if (!isFileContent(content) && !/^(folder [0-7]{1,3}$|link [^\0]+$)/.test(content)) {
      return "is neither a file, a folder nor a link";
    }
    if (!staysInside(path, depth)) return "lies outside the project, or in .git or .duty";
    if (!outputs.globs.matches(path)) return "is not a declared output";
    if (parentsOf(folded(path)).some((parent) => leaves.has(parent))) return "lies behind a link";
    return seen.has(path) ? "is listed twice" : undefined;
  };
  for (const item of items) {
    const problem = problemOf(item);
    if (problem) return { path: item[0], problem };
    seen.add(item[0]);
  }
}

/** The folders above `path`, from the top down. */
export function parentsOf(path: string): string[] {
  const parents = [];
  for (let end = path.indexOf("/"); end > 0; end = path.indexOf("/", end + 1)) parents.push(path.slice(0, end));
  return parents;
}

/** Finds out, once for each folder, whether the way to a path leads through real folders only. */
export class SymlinkCheck {
  readonly #infoAt = memoized((path: string) => inspect(resolve(this.folder, path), false));

  constructor(private readonly folder: string) {}

  /** The first thing on the way to `path` that is a link or a file. */
  obstacleTo(path: string): string | undefined {
    const first = parentsOf(path).find((parent) => !this.#infoAt(parent)?.isDirectory);
    return first !== undefined && this.#infoAt(first) ? first : undefined;
  }
}

/** `depth` is how far below the project's folder the path starts. */
export function staysInside(path: string, depth: number): boolean {
  const names = path.split("/");
  const ups = names.findIndex((name) => name !== "..");
  const isPlain = (name: string) =>
    !/^(\.{0,2}|\.git|\.duty)$|\0/i.test(name) && !(isWindows && /[\\:]|[. ]$|^(git|duty)~\d+$/i.test(name));
  return ups >= 0 && ups <= depth && names.slice(ups).every(isPlain);
}

/** Some file systems take names that differ in case, or in how an accent is encoded, for the same. */
function folded(path: string): string {
  return path.normalize().toLowerCase();
}
