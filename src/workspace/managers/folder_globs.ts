// Globs that match folders, as package managers have them. Unlike in `inputs`, a folder does not stand for those in it.
import { withoutBacktracking } from "../../core/linear_match.ts";
import { resolve, stat } from "../../core/path.ts";
import { walkLeniently } from "../../files/walk.ts";
import type { WantedInFolder } from "../../files/wanted.ts";
import { loadPackage } from "../../runtime/load_package.ts";
import { pathIn } from "../paths.ts";

const { globToRegExp } = await loadPackage("@std/path/posix/glob-to-regexp");

const WILDCARD = /[*?[{(]/;

export interface FolderGlob {
  /** Without `!`, `./` and a last slash. */
  readonly text: string;
  readonly excludes: boolean;
  readonly isLiteral: boolean;
  matches(path: string): boolean;
}

export function folderGlob(glob: string, { hasBraces = true } = {}): FolderGlob {
  const [, marks, rest] = /^(!*)(.*)$/s.exec(glob)!;
  const text = rest.replaceAll("\\", "/").split("/").filter((name) => name !== "." && name !== "").join("/");
  // With a file's name at the end, `a/**` matches `a` too.
  const pattern = withoutBacktracking(
    globToRegExp(pathIn(hasBraces ? text : text.replace(/[{}]/g, "\\$&"), "manifest")),
  );
  return {
    text,
    excludes: marks.length % 2 === 1,
    isLiteral: !WILDCARD.test(text),
    matches: (path) => pattern.test(pathIn(path, "manifest")),
  };
}

/** Which wildcards match a link to a folder. */
export type Links = "all" | "all but a leading **" | "none";

/**
 * The folders that `glob` matches, relative to `root`. Wildcards pass over installed packages, and over dot folders
 * unless the dot is written, as in `.*`.
 */
export function foldersMatching(root: string, glob: FolderGlob, links: Links = "all"): string[] {
  const names = glob.text.split("/");
  const firstWild = names.findIndex((name) => WILDCARD.test(name));
  const isFolder = (path: string) => stat(resolve(root, path))?.isDirectory;
  if (firstWild < 0) return [glob.text].filter(isFolder);
  const isDeep = glob.text.includes("**");
  const followsLinks = links === "all" || (links !== "none" && names[0] !== "**");
  const dotted = names.filter((name) => name.startsWith(".")).map((name) => folderGlob(name));
  const isSkipped = (name: string) =>
    /^(\..*|node_modules|bower_components)$/s.test(name) && !names.includes(name) &&
    !dotted.some((part) => part.matches(name));

  const inside = (folder: string, depth: number): WantedInFolder => ({
    key: folder,
    matches: (name) => !isSkipped(name) && glob.matches(pathIn(folder, name)),
    enter: (name, isLink) =>
      depth > 1 && !isSkipped(name) && !(isLink && isDeep) ? inside(pathIn(folder, name), depth - 1) : undefined,
  });
  const base = names.slice(0, firstWild).join("/");
  const top = inside(base, isDeep ? Infinity : names.length - firstWild);
  const found = walkLeniently(root, { bases: [base], matches: glob.matches, inside: () => top }, followsLinks);
  return [...found].filter(([path, info]) => path === base ? isFolder(path) : info.isDirectory).map(([path]) => path);
}
