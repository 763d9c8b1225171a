import { attempt, blaming } from "../core/error.ts";
import { MANIFEST_NAMES } from "../core/meta.ts";
import { dirname, resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { parseJsonc } from "../core/jsonc.ts";
import { readText } from "../core/text_file.ts";

export const DENO_CONFIGS: readonly string[] = ["deno.json", "deno.jsonc"];

type Imports = Record<string, string>;
export type Entry = [name: string, target: string];

interface ImportMap {
  imports?: Imports;
  scopes?: Record<string, Imports>;
}

interface DenoConfig extends ImportMap {
  importMap?: string;
  workspace?: unknown;
}

/**
 * The project's import map with `extra` added, in a form that holds from anywhere. Deno adds workspace members' own.
 */
export function importMapFor(project: string | undefined, extra: Imports): ImportMap {
  const configs = project ? configsAbove(project, DENO_CONFIGS) : [];
  const root = configs.find((path) => read(path).workspace) ?? configs.find((path) => dirname(path) === project);
  const { imports, scopes } = root ? absoluteMap(root) : { imports: {}, scopes: {} };
  return { imports: { ...imports, ...extra }, scopes };
}

/** The nearest folder that has a config of Deno's or npm's. */
export function projectOf(folder: string): string | undefined {
  return configsAbove(folder, MANIFEST_NAMES).map(dirname).at(0);
}

export function configsAbove(folder: string, names: readonly string[]): string[] {
  return [...upward(folder)].flatMap((above) => names.map((name) => resolve(above, name))).filter(stat);
}

/** All that a config maps, in any scope, or nothing if it cannot be read. */
export function entriesOf(configPath: string): Entry[] | undefined {
  const map = attempt(() => absoluteMap(configPath));
  return map && [map.imports, ...Object.values(map.scopes)].flatMap(Object.entries);
}

export function targetsOf(specifier: string, entries: readonly Entry[]): string[] {
  return entries.filter(([name]) => name === specifier || (name.endsWith("/") && specifier.startsWith(name)))
    .map(([name, target]) => target + specifier.slice(name.length));
}

/** The import map of one config, with URLs in place of paths. */
export function absoluteMap(configPath: string): Required<ImportMap> {
  const config = read(configPath);
  const isInline = config.imports || config.scopes || !config.importMap;
  const path = isInline ? configPath : resolve(dirname(configPath), config.importMap!);
  const { imports = {}, scopes = {} } = isInline ? config : read(path);

  const absolute = (text: string) => /^\.{0,2}\//.test(text) ? new URL(text, toFileUrl(path)).href : text;
  const rewrite = (map: Imports): Imports => {
    const entries = Object.entries(map).filter(([, target]) => typeof target === "string").map((pair) =>
      pair.map(absolute)
    );
    return Object.fromEntries([...isInline ? entries.flatMap(withSubpaths) : [], ...entries]);
  };
  const scoped = Object.entries(scopes).map(([scope, map]) => [absolute(scope), rewrite(map)]);
  return { imports: rewrite(imports), scopes: Object.fromEntries(scoped) };
}

/** In deno.json, and not in a standard import map, a package's entry also covers the paths inside it. */
function withSubpaths([name, target]: string[]): string[][] {
  const isPackage = /^(jsr|npm):/.test(target) && !name.endsWith("/") && !target.endsWith("/");
  return isPackage ? [[`${name}/`, `${target.replace(/:\/?/, ":/")}/`]] : [];
}

function read(path: string): DenoConfig {
  return blaming(path, () => parseJsonc(readText(path)) ?? {});
}
