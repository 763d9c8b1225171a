import { resolve } from "../core/path.ts";
import { digestFile } from "../core/digest.ts";

/**
 * A path, what it holds, and the metadata under which it need not be read again (empty if there is none).
 * What it holds is `file MODE DIGEST`, `folder MODE`, `link TARGET` or `other`.
 */
export type Item = readonly [path: string, content: string, stamp: string];

/** Timestamps may be this coarse, so an edit so soon after a snapshot could leave them as they were. */
const CLOCK_TICK_MS = 2000;
const FILES_AT_ONCE = 16;

/** Describes `files`, sorted by path. Only those whose metadata differ from `earlier` are read. */
export async function snapshot(
  root: string,
  files: ReadonlyMap<string, Deno.FileInfo>,
  earlier: readonly Item[] = [],
): Promise<Item[]> {
  const known = new Map(earlier.map((item) => [item[0], item]));
  const settled = Date.now() - CLOCK_TICK_MS;
  const items: Item[] = [];
  const unread: [string, Deno.FileInfo][] = [];
  for (const [path, info] of files) {
    const item = known.get(path);
    if (item?.[2] === stampOf(info)) items.push(item);
    else unread.push([path, info]);
  }
  const queue = unread.values();
  await Promise.all(Array.from({ length: FILES_AT_ONCE }, async () => {
    for (const [path, info] of queue) {
      const isSettled = info.isFile && Number(info.ctime ?? info.mtime ?? Infinity) < settled;
      items.push([path, await contentOf(resolve(root, path), info), isSettled ? stampOf(info) : ""]);
    }
  }));
  return items.sort(([a], [b]) => a < b ? -1 : 1);
}

/** The change time is in it because no program can set that back. */
export function stampOf({ size, mtime, ctime, ino, mode }: Deno.FileInfo): string {
  return `${size} ${mtime?.getTime()} ${ctime?.getTime()} ${ino} ${mode}`;
}

export async function contentOf(file: string, info: Deno.FileInfo): Promise<string> {
  const mode = ((info.mode ?? 0o777) & 0o777).toString(8);
  if (info.isFile) return `file ${mode} ${await digestFile(file, info.size)}`;
  if (info.isSymlink) return `link ${Deno.readLinkSync(file)}`;
  return info.isDirectory ? `folder ${mode}` : "other";
}

/** Equal for snapshots with the same paths and contents. */
export function listing(items: readonly Item[]): string {
  return items.map(([path, content]) => `${path}\0${content}\0`).join("");
}

export function contentsByPath(items: readonly Item[]): Map<string, string> {
  return new Map(items.map(([path, content]) => [path, content]));
}

/** The first difference, such as `src/a.ts changed (and 2 more)`. */
export function difference(before: readonly Item[], now: readonly Item[]): string | undefined {
  const old = contentsByPath(before);
  const changes = now.flatMap(([path, content]) => {
    const was = old.get(path);
    old.delete(path);
    return was === content ? [] : `${path} ${was === undefined ? "was added" : "changed"}`;
  }).concat([...old.keys()].map((path) => `${path} was deleted`));
  return changes.length > 1 ? `${changes[0]} (and ${changes.length - 1} more)` : changes[0];
}

export function isItems(value: unknown): value is Item[] {
  const isItem = (item: unknown) =>
    Array.isArray(item) && item.length === 3 && item.every((it) => typeof it === "string");
  return Array.isArray(value) && value.every(isItem);
}
