import { memoized } from "../core/memo.ts";
import { dirname } from "../core/path.ts";
import { configsAbove, DENO_CONFIGS, entriesOf, targetsOf } from "./import_map.ts";
import { type ModuleGraph, scanImports, type ScannedModules } from "./imports.ts";
import { exactImports } from "./lexed_imports.ts";
import { isLibrary, resolvePackage } from "./library.ts";
import { findPackage } from "./local_packages.ts";

export interface ResolvedModules extends ModuleGraph {
  /** A config whose import map cannot be read, so that there may be more modules. */
  readonly unreadable?: string;
  /** Where each specifier that is not a path leads: URLs, and the versions of installed packages. */
  readonly resolutions: Map<string, string[]>;
}

/** Finds the modules that entry points import, through import maps and linked packages too. It reads each file once. */
export class ModuleResolver {
  readonly #scanned: ScannedModules = new Map();
  readonly #entriesOf = memoized(entriesOf);

  modulesOf(entry: string): ResolvedModules {
    let unreadable: string | undefined;
    const resolutions = new Map<string, string[]>();
    // The runtime resolves only as this module would import. Any map above the importer may have a say.
    const lookUp = (specifier: string, importer: string) => {
      if (isLibrary(specifier)) return [];
      const configs = configsAbove(dirname(importer), DENO_CONFIGS);
      unreadable ??= configs.find((config) => !this.#entriesOf(config));
      const mapped = configs.flatMap((config) => targetsOf(specifier, this.#entriesOf(config) ?? []));
      const { targets, version } = findPackage(specifier, dirname(importer));
      const urls = [resolvePackage(specifier) ?? "", ...mapped, ...targets];
      resolutions.set(specifier, [...new Set([...resolutions.get(specifier) ?? [], ...urls, version ?? ""])]);
      return urls;
    };
    return { ...scanImports(entry, lookUp, this.#scanned, exactImports), unreadable, resolutions };
  }
}

export function modulesOf(entry: string): ResolvedModules {
  return new ModuleResolver().modulesOf(entry);
}
