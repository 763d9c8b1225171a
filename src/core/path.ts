// The few path functions that every run needs, with types. All of `@std/path` would double the start-up time,
// because it reads the `process` global; its POSIX modules do not.
import { dirname as posixDirname } from "@std/path/posix/dirname";
import { fromFileUrl as posixFromFileUrl } from "@std/path/posix/from-file-url";
import { resolve as posixResolve } from "@std/path/posix/resolve";
import { toFileUrl as posixToFileUrl } from "@std/path/posix/to-file-url";

export const isWindows: boolean = Deno.build.os === "windows";

const windows = isWindows ? await import("@std/path/windows") : undefined;

export const dirname: (path: string) => string = windows?.dirname ?? posixDirname;
export const fromFileUrl: (url: string | URL) => string = windows?.fromFileUrl ?? posixFromFileUrl;
export const toFileUrl: (path: string) => URL = windows?.toFileUrl ?? posixToFileUrl;

/** Resolves `paths` against the absolute folder `base`. */
export const resolve: (base: string, ...paths: string[]) => string = windows?.resolve ?? posixResolve;

/** `path` relative to `folder` if it lies inside, else unchanged. */
export function shorten(path: string, folder: string): string {
  const inside = path.startsWith(folder) && /[\\/]/.test(path.charAt(folder.length));
  return inside ? path.slice(folder.length + 1) : path;
}

/** `folder` and each folder above it. */
export function* upward(folder: string): Generator<string> {
  for (let previous = ""; folder !== previous; previous = folder, folder = dirname(folder)) yield folder;
}

/** What is at `path`, following links, or nothing if it cannot be reached. */
export function stat(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}
