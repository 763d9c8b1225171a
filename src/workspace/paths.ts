import { pathKey, upward } from "../core/path.ts";

/** `name` in the folder at the relative path `folder`. */
export function pathIn(folder: string, name: string): string {
  return folder === "" ? name : `${folder}/${name}`;
}

/** Finds the innermost of some things with folders that a path is in. */
export function ownerFinder<T extends { folder: string }>(owners: readonly T[]): (path: string) => T | undefined {
  const byFolder = new Map(owners.map((owner) => [pathKey(owner.folder), owner]));
  return (path) => upward(pathKey(path)).map((folder) => byFolder.get(folder)).find(Boolean);
}
