import { DutyError, messageOf } from "../core/error.ts";
import { resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { parseJsonc } from "./jsonc.ts";
import { readText } from "./text_file.ts";

type Imports = Record<string, string>;

interface ImportMap {
  imports?: Imports;
  scopes?: Record<string, Imports>;
}

interface DenoConfig extends ImportMap {
  importMap?: string;
  workspace?: unknown;
}

/** The project's import map with `extra` added, in a form that holds from anywhere. Deno adds workspace members' own. */
export function importMapFor(project: string | undefined, extra: Imports): ImportMap {
  const configs = (project ? [...upward(project)] : []).flatMap((folder) => {
    const path = ["deno.json", "deno.jsonc"].map((name) => resolve(folder, name)).find(stat);
    return path ? { folder, path } : [];
  });
  const nearest = configs.find(({ folder }) => folder === project);
  const root = configs.find(({ path }) => read(path).workspace) ?? nearest;
  if (!root) return { imports: extra };
  const config = read(root.path);
  const isInline = config.imports || config.scopes || !config.importMap;
  const path = isInline ? root.path : resolve(root.folder, config.importMap!);
  const { imports = {}, scopes = {} } = isInline ? config : read(path);

  const absolute = (text: string) => /^\.{0,2}\//.test(text) ? new URL(text, toFileUrl(path)).href : text;
  const rewrite = (map: Imports): Imports => {
    const entries = Object.entries(map).map(([name, target]) => [absolute(name), absolute(target)]);
    return Object.fromEntries([...isInline ? entries.flatMap(withSubpaths) : [], ...entries]);
  };
  const scoped = Object.entries(scopes).map(([scope, map]) => [absolute(scope), rewrite(map)]);
  return { imports: { ...rewrite(imports), ...extra }, scopes: Object.fromEntries(scoped) };
}

/** In deno.json, and not in a standard import map, a package's entry also covers the paths inside it. */
function withSubpaths([name, target]: string[]): string[][] {
  const isPackage = /^(jsr|npm):/.test(target) && !name.endsWith("/") && !target.endsWith("/");
  return isPackage ? [[`${name}/`, `${target.replace(/:\/?/, ":/")}/`]] : [];
}

function read(path: string): DenoConfig {
  try {
    return parseJsonc(readText(path)) ?? {};
  } catch (error) {
    throw new DutyError(`${path}: ${messageOf(error)}`);
  }
}
