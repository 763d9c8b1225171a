// From many files to a few globs.
import { entriesOf, isWithin, join, relative } from "../core/path.ts";
import { filesIn } from "./footprint.ts";

/** Up to this many names are better than a glob that mostly matches other files. */
const FEW = 3;
const NEVER_WHOLE = /\/(node_modules|\.git|\.duty)(\/|$)/;

export interface Folding {
  /** The duty's real folder. */
  readonly folder: string;
  /** How a file that is not among those to fold stands to a glob that would match it too. */
  other(path: string): "harmless" | "needless" | "forbidden";
  /** Whether other duties put files in a folder. */
  isShared(folder: string): boolean;
}

/** Globs that match all of `files`, and nothing that is forbidden. */
export function fold(files: readonly string[], folding: Folding): string[] {
  const wanted = new Set(files);
  const { folder, other, isShared } = folding;

  const suits = (candidates: Iterable<string>, count: number, globs: number): boolean => {
    let needless = 0;
    for (const path of candidates) {
      const standing = wanted.has(path)
        ? "harmless"
        : NEVER_WHOLE.test(`/${relative(folder, path)}`)
        ? "forbidden"
        : other(path);
      if (standing === "forbidden") return false;
      if (standing === "needless") needless++;
    }
    return needless < count || globs > FEW;
  };

  const ofKind = (parent: string, extension: string, paths: readonly string[]): string[] => {
    const siblings = () => entriesOf(parent, ({ name }) => name.endsWith(extension));
    const isShorter = extension !== "" && paths.length > FEW && !siblings().some(({ isDirectory }) => isDirectory) &&
      suits(siblings().map(({ name }) => join(parent, name)), paths.length, 0);
    if (!isShorter) return paths.map((path) => globFor(relative(folder, path)));
    return [`${parent === folder ? "" : `${globFor(relative(folder, parent))}/`}*${extension}`];
  };

  const below = (parent: string, paths: readonly string[]): string[] => {
    const start = parent.length + 1;
    const byChild = Map.groupBy(paths, (path) => path.slice(0, Math.max(path.indexOf("/", start), 0)));
    const byExtension = Map.groupBy(byChild.get("") ?? [], (path) => /(?<=[^/])\.\w+$/.exec(path)?.[0] ?? "");
    byChild.delete("");
    const globs = [
      ...[...byExtension].flatMap(([extension, paths]) => ofKind(parent || "/", extension, paths)),
      ...[...byChild].flatMap(([child, paths]) => below(child, paths)),
    ];
    // Many tools may come to use a dot folder, such as .cache.
    const isCommon = (/\/\.[^/]*$/.test(parent) && globs.length <= FEW) || isShared(parent);
    const isWhole = parent !== "" && !isWithin(folder, parent) && !isCommon &&
      suits(filesIn(parent), paths.length, globs.length);
    return isWhole ? [globFor(relative(folder, parent))] : globs;
  };

  return below("", files).sort();
}

/** A glob that matches this very path. */
export function globFor(path: string): string {
  return path.replace(/^!|[*?[\]{}\\]|(?<=[+@!])\(/g, "\\$&");
}
