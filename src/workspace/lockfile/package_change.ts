import { LINK, type LockGraph, packageOf } from "./lock_graph.ts";

/** The nearest package that differs between two graphs, as seen from the folders with these `keys`. */
export function packageChange(before: LockGraph, after: LockGraph, keys: readonly string[]): string | undefined {
  const pairs = new Map(keys.map((key) => [`${key} ${key}`, [key, key]]));
  for (const [oldKey, newKey] of pairs.values()) {
    const [[oldOwn, oldEdges = {}] = [], [newOwn, newEdges = {}] = []] = [before[oldKey], after[newKey]];
    if (oldOwn !== newOwn && !newKey.startsWith(LINK)) {
      return `the patch or the contents of ${packageOf(newKey)} changed`;
    }
    for (const name of Object.keys({ ...newEdges, ...oldEdges })) {
      const [from, to] = [oldEdges, newEdges].map((edges) => Object.hasOwn(edges, name) ? edges[name] : "");
      if (from && to && packageOf(from) !== packageOf(to)) {
        return `${name} went from ${versionIn(from, name)} to ${versionIn(to, name)}`;
      }
      if (from && to) pairs.set(`${from} ${to}`, [from, to]);
      else if (name !== "..") {
        return `${packageOf(from || to).replace(/^link:.*/, name)} was ${to ? "added" : "removed"}`;
      }
    }
  }
}

function versionIn(key: string, name: string): string {
  return packageOf(key).slice(key.startsWith(`${name}@`) ? name.length + 1 : 0);
}
