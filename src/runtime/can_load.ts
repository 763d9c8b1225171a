import { dirname, fromFileUrl, resolve, stat, upward } from "../core/path.ts";
import { configsAbove, DENO_CONFIGS, entriesOf, projectOf, targetsOf } from "./import_map.ts";
import type { ModuleGraph } from "./imports.ts";
import { type Launched, launched } from "./launched.ts";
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
  const launch = launched();
  if (launch) return !needsConfig || suitsLaunch(launch, dirname(fromFileUrl(entry)), foreign);
  return project === undefined || !needsConfig || hasConfigOf(project, foreign, startedIn);
}

/** The launcher knows only the config of the working folder, and has Deno fetch no npm package. */
function suitsLaunch({ config }: Launched, folder: string, specifiers: readonly string[]): boolean {
  if (configsAbove(folder, DENO_CONFIGS)[0] !== config) return false;
  const entries = config && entriesOf(config) || [];
  const targets = specifiers.flatMap((specifier) => [specifier, ...targetsOf(specifier, entries)]);
  const packages = targets.flatMap((target) => /^npm:\/?((?:@[^/]+\/)?[^/@]+)/.exec(target)?.[1] ?? []);
  return packages.every((name) => upward(folder).some((above) => stat(resolve(above, "node_modules", name))));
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
