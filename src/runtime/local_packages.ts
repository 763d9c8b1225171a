// Packages that are imported by name, and whose code is the project's own: package.json's `imports`, and links in
// node_modules. Conditions are not evaluated: every file that a name could lead to counts.
import { resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { readJson } from "../core/text_file.ts";

export interface FoundPackage {
  /** The URLs of the project's modules that the specifier may stand for. */
  readonly targets: string[];
  /** The version of an installed package. */
  readonly version?: string;
}

/** Looks `specifier` up as Node would from `folder`. */
export function findPackage(specifier: string, folder: string): FoundPackage {
  if (specifier.startsWith("#")) {
    const owner = upward(folder).find((above) => stat(resolve(above, "package.json")));
    return { targets: owner ? urlsOf(mapped(readJson(`${owner}/package.json`).imports, specifier), owner) : [] };
  }
  const [, name, subpath] = /^((?:@[^/]+\/)?[^/:]+)(\/.*|)$/.exec(specifier) ?? [];
  const installed = name && upward(folder).map((above) => resolve(above, "node_modules", name)).find(stat);
  if (!installed) return { targets: [] };
  const real = Deno.realPathSync(installed);
  const manifest = readJson(`${real}/package.json`);
  if (/[\\/]node_modules[\\/]/.test(real)) return { targets: [], version: String(manifest.version) };
  return { targets: urlsOf(entryPoints(manifest, `.${subpath}`), real) };
}

function entryPoints({ exports, main, module }: Record<string, unknown>, subpath: string): string[] {
  if (!exports) return subpath === "." ? stringsIn([main ?? "index", module]) : [subpath];
  const hasSubpaths = Object.keys(exports).some((key) => key.startsWith("."));
  return mapped(hasSubpaths ? exports : { ".": exports }, subpath);
}

/** Where the entries of `exports` or `imports` lead `name`. A key may have one `*`. */
function mapped(entries: unknown, name: string): string[] {
  return Object.entries(entries ?? {}).flatMap(([key, targets]) => {
    const [start, end] = key.split("*");
    if (end === undefined) return key === name ? stringsIn(targets) : [];
    if (!name.startsWith(start) || !name.endsWith(end)) return [];
    const middle = name.slice(start.length, name.length - end.length);
    return stringsIn(targets).map((target) => target.split("*").join(middle));
  });
}

/** Types are never loaded. */
function stringsIn(value: unknown): string[] {
  if (typeof value === "string") return [value];
  return Object.entries(value ?? {}).flatMap(([condition, inner]) => condition === "types" ? [] : stringsIn(inner));
}

function urlsOf(paths: readonly string[], folder: string): string[] {
  return paths.map((path) => toFileUrl(resolve(folder, path)).href);
}
