/**
 * A path, what it holds, and the metadata under which it need not be read again (empty if there is none).
 * What it holds is `file MODE DIGEST`, `folder MODE`, `link TARGET` or `other`.
 */
export type Item = readonly [path: string, content: string, stamp: string];

export function kindOf(content: string): string {
  return content.split(" ", 1)[0];
}

export function modeOf(content: string): number {
  return parseInt(content.split(" ", 2)[1], 8) & 0o777;
}

export function digestOf(content: string): string {
  return content.slice(content.lastIndexOf(" ") + 1);
}

export function targetOf(content: string): string {
  return content.slice("link ".length);
}

/** The content as git would keep it: of a mode only the executable bit is left, so that no umask shows. */
export function withoutUmask(content: string): string {
  if (content.startsWith("file 644 ")) return content;
  if (content.startsWith("file ")) return `file ${modeOf(content) & 0o100 ? "755" : "644"} ${digestOf(content)}`;
  return content.startsWith("folder ") ? "folder 755" : content;
}

/** Equal for snapshots with the same paths and contents, once `simplify` has been applied to those. */
export function listing(items: readonly Item[], simplify: (content: string) => string = String): string {
  return items.map((item) => `${item[0]}\0${simplify(item[1])}\0`).join("");
}

/** The order of a snapshot's items. */
export function byPath(a: Item, b: Item): number {
  return a[0] < b[0] ? -1 : 1;
}

export function contentsByPath(items: readonly Item[]): Map<string, string> {
  return new Map(items.map(([path, content]) => [path, content]));
}

export interface Change {
  readonly path: string;
  readonly verb: "was added" | "changed" | "was deleted";
}

/** What differs between two snapshots, once `simplify` has been applied to the contents. */
export function changes(
  before: readonly Item[],
  now: readonly Item[],
  simplify: (content: string) => string = String,
): Change[] {
  if (before === now) return [];
  const old = contentsByPath(before);
  const found: Change[] = [];
  for (const [path, content] of now) {
    const was = old.get(path);
    old.delete(path);
    if (was === undefined) found.push({ path, verb: "was added" });
    else if (was !== content && simplify(was) !== simplify(content)) found.push({ path, verb: "changed" });
  }
  return [...found, ...old.keys().map((path) => ({ path, verb: "was deleted" as const }))];
}

/** The first of some changes, such as `src/a.ts changed (and 2 more)`. `show` gives the path as the user knows it. */
export function summarize(all: readonly Change[], show: (path: string) => string): string | undefined {
  if (all.length === 0) return undefined;
  return `${show(all[0].path)} ${all[0].verb}${all.length > 1 ? ` (and ${all.length - 1} more)` : ""}`;
}

export function isItems(value: unknown): value is Item[] {
  const isItem = (item: unknown) =>
    Array.isArray(item) && typeof item[0] === "string" && typeof item[1] === "string" && typeof item[2] === "string";
  return Array.isArray(value) && value.every(isItem);
}
