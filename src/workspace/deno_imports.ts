// What a member's modules import. Deno's members need not declare that they use each other.
import { attempt } from "../core/error.ts";
import { entriesOf, fromFileUrl, resolve, toFileUrl, upward } from "../core/path.ts";
import { readOrEmpty } from "../core/text_file.ts";
import { absoluteMap, targetsOf } from "../runtime/import_map.ts";
import { importsByPattern } from "../runtime/imports.ts";
import { exactImports, JSX_PRAGMA } from "../runtime/lexed_imports.ts";
import { type PackageFolder, tableIn } from "./manifests.ts";

const MODULE = /\.([cm]?[jt]sx?|vue|svelte|astro)$/;
/** Code inside markup, which the lexer would misread. */
const COMPONENT = /\.(vue|svelte|astro)$/;
const TYPES_DIRECTIVE = /^\s*\/\/+\s*(?:@(?:ts|ts-self|deno)-types|<reference\s+(?:path|types))\s*=\s*["']([^"'\n]+)/gm;
const PACKAGE = /^(?:(?:jsr|npm):\/?)?((?:@[^/@]+\/)?[^/@:]+)(?:[/@]|$)/;

export interface Import {
  /** A package's name, or an absolute path. */
  readonly target: string;
  readonly isPath: boolean;
  /** The first module that has it. */
  readonly importer: string;
}

/** The member's modules count, and those that they lead to. `others` are the folders of all members. */
export function importsOf(member: PackageFolder, root: PackageFolder, others: ReadonlySet<string>): Import[] {
  const configs = [member, root].filter(({ denoJson }) => denoJson);
  const maps = configs.flatMap((it) => attempt(() => absoluteMap(resolve(it.folder, it.manifestNames.at(-1)!))) ?? []);
  const jsxSource = configs.map(({ denoJson }) => tableIn(denoJson, "compilerOptions").jsxImportSource).find(Boolean);
  const isAnothers = (path: string) => (upward(path).find((it) => others.has(it)) ?? member.folder) !== member.folder;
  const imports = new Map<string, Import>();
  const modules = new Set(modulesIn(member.folder, others));
  for (const importer of modules) {
    const tables = tablesFor(importer, maps);
    for (const written of specifiersIn(importer, jsxSource)) {
      const specifier = tables.values().flatMap((table) => targetsOf(written, table)).next().value ?? written;
      const path = pathOf(specifier, importer);
      const target = path ?? PACKAGE.exec(specifier)?.[1];
      if (!target || imports.has(target)) continue;
      imports.set(target, { target, isPath: path !== undefined, importer });
      if (path && MODULE.test(path) && !isAnothers(path)) modules.add(path);
    }
  }
  return [...imports.values()];
}

/** A dot folder may hold a tool's config, and far more that the tool has generated. Only its top is searched. */
function modulesIn(folder: string, others: ReadonlySet<string>, isShallow = false): string[] {
  return entriesOf(folder).flatMap(({ name, isDirectory }) => {
    const path = resolve(folder, name);
    if (!isDirectory) return MODULE.test(name) ? path : [];
    return isShallow || name === "node_modules" || others.has(path)
      ? []
      : modulesIn(path, others, name.startsWith("."));
  });
}

function specifiersIn(module: string, jsxSource: unknown): string[] {
  const text = readOrEmpty(module);
  if (COMPONENT.test(module)) return [...importsByPattern(text, module).specifiers];
  const { specifiers, mentions } = exactImports(text, module);
  const types = [...text.matchAll(TYPES_DIRECTIVE)].map(([, specifier]) => specifier);
  const hasRuntime = jsxSource && module.endsWith("x") && !JSX_PRAGMA.test(text);
  return [...specifiers, ...mentions, ...types, ...hasRuntime ? [`${jsxSource}/jsx-runtime`] : []];
}

/** The entries of the import maps that hold for a module. The longest scope comes first, and so does the longest name. */
function tablesFor(module: string, maps: readonly ReturnType<typeof absoluteMap>[]): [string, string][][] {
  const url = toFileUrl(module).href;
  const longestFirst = <T>(table: Record<string, T>) => Object.entries(table).sort(([a], [b]) => b.length - a.length);
  return maps.flatMap(({ imports, scopes }) => {
    const scoped = longestFirst(scopes).filter(([scope]) => url.startsWith(scope)).map(([, table]) => table);
    return [...scoped, imports].map(longestFirst);
  });
}

function pathOf(specifier: string, importer: string): string | undefined {
  if (specifier.startsWith("file:")) return attempt(() => resolve(fromFileUrl(specifier)));
  return /^\.\.?\//.test(specifier) ? resolve(importer, "..", specifier) : undefined;
}
