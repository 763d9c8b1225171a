import { resolve } from "../core/path.ts";
import type { Globs } from "./globs.ts";

/** What the globs match, by path relative to `root`. With `follow`, a link counts as what it points to. */
export function walk(root: string, globs: Globs, follow: boolean): Map<string, Deno.FileInfo> {
  const found = new Map<string, Deno.FileInfo>();
  const visit = (path: string, file: string, ancestors: readonly string[]): void => {
    const info = inspect(file, follow);
    if (info && path !== "" && globs.matches(path)) found.set(path, info);
    if (!info && path.includes("\ufffd")) throw new Error(`the name of ${path} is not valid UTF-8`);
    // A folder that a glob names is entered even if it is a link, or nothing in it would ever be looked at.
    const isFolder = (ancestors.length === 0 ? inspect(file, true) : info)?.isDirectory;
    if (!isFolder || (path !== "" && !globs.enters(path))) return;
    const real = follow ? Deno.realPathSync(file) : file;
    if (ancestors.includes(real)) return; // A link back to a folder above.
    const chain = [...ancestors, real];
    for (const { name, isFile } of Deno.readDirSync(file)) {
      const child = path === "" ? name : `${path}/${name}`;
      if (!isFile || globs.matches(child)) visit(child, `${file}/${name}`, chain);
    }
  };
  for (const base of globs.bases) visit(base, resolve(root, base), []);
  return found;
}

/** Nothing if the path does not exist. A link that leads nowhere is itself. */
export function inspect(file: string, follow: boolean): Deno.FileInfo | undefined {
  try {
    return follow ? Deno.statSync(file) : Deno.lstatSync(file);
  } catch (error) {
    if (follow) return inspect(file, false);
    if (error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory) return undefined;
    throw error;
  }
}
