import { attempt } from "../core/error.ts";
import { join, realPath } from "../core/path.ts";
import { inspect } from "./file_info.ts";
import type { FolderGlobs } from "./folder_globs.ts";
import { walk } from "./walk.ts";

/** Tells whether an absolute path is among `inputs` or `others`, or is where links lead one of them. */
export function preciousFiles(inputs: FolderGlobs, others: readonly string[]): (path: string) => boolean {
  const named = new Set(others);
  const found = attempt(() => walk(inputs.folder, inputs.globs, true)) ?? [];
  const files = [
    ...others.map((path) => ({ path, info: attempt(() => inspect(path, true)) })),
    ...[...found].map(([path, info]) => ({ path: join(inputs.folder, path), info })),
  ];
  // To ask for every real path would be slow. An inode alone would take a hard link for the file, too.
  const byInode = Map.groupBy(files.filter(({ info }) => info?.isFile), ({ info }) => info!.ino);
  return (path) => {
    if (named.has(path) || inputs.contains(path)) return true;
    const twins = byInode.get(inspect(path, false)?.ino ?? NaN) ?? [];
    return twins.some((twin) => realPath(twin.path) === realPath(path));
  };
}
