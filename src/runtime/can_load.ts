import { dirname, fromFileUrl } from "../core/path.ts";
import { projectOf } from "./import_map.ts";
import type { ModuleGraph } from "./imports.ts";
import { isLibrary, leadsToThisLibrary, LIBRARY_NAMES, resolvePackage } from "./library.ts";

export type Imports = Pick<ModuleGraph, "entry" | "packages" | "computed">;

/** Whether this process, started in the folder `startedIn`, can load modules of `project` that have these imports. */
export async function canLoad(
  { entry, packages, computed }: Imports,
  project: string | undefined,
  startedIn: string,
): Promise<boolean> {
  const specifiers = [...packages].filter((specifier) => !specifier.startsWith("node:"));
  const foreign = specifiers.filter((specifier) => !isLibrary(specifier));
  const needsConfig = computed !== undefined || foreign.length > 0;
  // Its own version of the library is the one package that a binary has.
  if (Deno.build.standalone) return !needsConfig && (await Promise.all(specifiers.map(loads))).every(Boolean);
  if (specifiers.some((name) => LIBRARY_NAMES.includes(name) && !leadsToThisLibrary(name, entry))) return false;
  return project === undefined || !needsConfig || hasConfigOf(project, foreign, startedIn);
}

/** For names of the library only, whose import runs no code of the user's. */
function loads(specifier: string): Promise<boolean> {
  return import(/* untracked */ specifier).then(() => true, () => false);
}

/**
 * Deno takes its config from beside a local program. For one from a registry it looks where it is started, unless
 * `deno install` has given it another, which shows in imports that lead nowhere.
 */
function hasConfigOf(project: string, specifiers: readonly string[], startedIn: string): boolean {
  if (!Deno.mainModule.startsWith("file:")) {
    return project === projectOf(startedIn) && specifiers.every(resolvePackage);
  }
  const beside = dirname(fromFileUrl(Deno.mainModule));
  return project === projectOf(beside) && !beside.includes("node_modules");
}
