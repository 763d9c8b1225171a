// What pnpm installs, as a graph. Whatever is not fully understood is thrown, and the lock file then counts whole.
import { isPlainObject } from "../../core/shape.ts";
import { hashText } from "../../files/hash.ts";

type Table = Record<string, unknown>;

/** A digest of all that is said of a package itself, and the key of each that it finds, by the name that it imports. */
export type LockNode = readonly [own: string, edges: Readonly<Record<string, string>>];
/** By pnpm's keys, such as `react-dom@19.1.0(react@19.1.0)`. A folder's is `link:` and its path from the root. */
export type LockGraph = Readonly<Record<string, LockNode>>;

export const LINK = "link:";
export const ROOT = `${LINK}.`;

const FIELDS = ["dependencies", "devDependencies", "optionalDependencies"];
const OF_AN_IMPORTER = [...FIELDS, "dependenciesMeta", "publishDirectory"];
const OF_A_SNAPSHOT = [...FIELDS, "transitivePeerDependencies", "optional", "id"];
/** The graph shows what has come of these, in the lock file and in pnpm-workspace.yaml. */
const RESOLVED = ["importers", "packages", "snapshots", "catalog", "catalogs", "overrides", "patchedDependencies"];

/**
 * `documents` are those of the lock file, of which all but the last describe pnpm's own tools. `isPublic` tells the
 * packages that pnpm links into the root unasked. The root's node stands for all that is not said of one package.
 */
export function lockGraphOf(
  documents: readonly unknown[],
  config: Table,
  isPublic: (name: string) => boolean,
): LockGraph {
  const lock = tableOf(documents.at(-1));
  if (lock.lockfileVersion !== "9.0") throw new Error("its format is not 9.0");
  const [importers, packages, snapshots] = [lock.importers, lock.packages, lock.snapshots].map(tableOf);
  const graph = new Map<string, [string, Record<string, string>]>();
  for (const [key, snapshot] of Object.entries(snapshots)) {
    const { optional: _, ...own } = withOnly(OF_A_SNAPSHOT, snapshot);
    const { deprecated: __, ...facts } = tableOf(packages[packageOf(key)] ?? lacking(key));
    const patch = /^\(patch_hash=\w+\)/.exec(key.slice(packageOf(key).length))?.[0];
    graph.set(key, [digestOf(facts, patch), edgesOf(own, ".", (it) => it)]);
  }
  for (const [folder, importer] of Object.entries(importers)) {
    const own = withOnly(OF_AN_IMPORTER, importer);
    const edges = edgesOf(own, folder, (it) => tableOf(it).version);
    // Node also looks in the folders above.
    let above = joined(folder, "..");
    while (!above.startsWith("..") && !Object.hasOwn(importers, above)) above = joined(above, "..");
    if (folder !== ".") edges[".."] = above.startsWith("..") ? ROOT : LINK + above;
    graph.set(LINK + folder, [digestOf(own), edges]);
  }
  const root = graph.get(ROOT) ?? lacking("the root");
  const hoisted: Record<string, string> = {};
  for (const [name, key] of graph.values().flatMap(([, edges]) => Object.entries(edges))) {
    if (key.startsWith(LINK)) continue;
    if (!graph.has(key)) lacking(key);
    if (isPublic(name)) hoisted[key] = key;
  }
  const rest = [lock, config].map((table) => Object.entries(table).filter(([key]) => !RESOLVED.includes(key)));
  graph.set(ROOT, [digestOf(root[0], rest, documents.slice(0, -1)), { ...root[1], ...hoisted }]);
  return Object.fromEntries(graph);
}

/** A key without its patch and its peers. */
export function packageOf(key: string): string {
  let end = key.length;
  for (let depth = 0; end > 0 && (depth > 0 || key[end - 1] === ")"); end--) {
    depth += key[end - 1] === ")" ? 1 : key[end - 1] === "(" ? -1 : 0;
  }
  return key.slice(0, end);
}

export function tableOf(value: unknown): Table {
  if (value !== undefined && value !== null && !isPlainObject(value)) throw new Error("it is not laid out as pnpm's");
  return value ?? {};
}

function edgesOf(entry: Table, folder: string, versionOf: (value: unknown) => unknown): Record<string, string> {
  return Object.fromEntries(
    FIELDS.flatMap((field) => Object.entries(tableOf(entry[field]))).map(([name, value]) => {
      const version = versionOf(value);
      if (typeof version !== "string") return lacking(`a version of ${name}`);
      if (version.startsWith(LINK)) return [name, LINK + linked(folder, version.slice(LINK.length))];
      const isAlias = /^(@|[^:(]*@)/.test(version);
      return [name, isAlias ? version : `${name}@${version}`];
    }),
  );
}

function linked(folder: string, path: string): string {
  if (/^([\\/]|\w:)/.test(path)) throw new Error(`it links to the absolute path ${path}`);
  return joined(folder, path);
}

function joined(folder: string, path: string): string {
  const parts: string[] = [];
  for (const part of `${folder}/${path}`.split("/")) {
    if (part === ".." && parts.length > 0 && parts.at(-1) !== "..") parts.pop();
    else if (part !== "." && part !== "") parts.push(part);
  }
  return parts.join("/") || ".";
}

/** An unknown key may lead to further packages. */
function withOnly(keys: readonly string[], value: unknown): Table {
  const unknown = Object.keys(tableOf(value)).find((key) => !keys.includes(key));
  if (unknown !== undefined) throw new Error(`duty does not know its key ${unknown}`);
  return tableOf(value);
}

function lacking(what: string): never {
  throw new Error(`it lacks ${what}`);
}

function digestOf(...values: unknown[]): string {
  return hashText(JSON.stringify(values)).slice(0, 32);
}
