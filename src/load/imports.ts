// Finds what a module imports without running it. It errs towards too much: an import in a string counts too.
import { fromFileUrl } from "../core/path.ts";

const GAP = /(?:\s|\/\*[^]*?\*\/|\/\/.*\n)*/.source;
const IMPORT = new RegExp(String.raw`\b(?:from|import|(?:import|require)${GAP}\()${GAP}(["'\`])([^"'\`\n]+)\1`, "g");
const COMPUTED = new RegExp(String.raw`\bimport\((?!${GAP}(?:"[^"\n]*"|'[^'\n]*'|\`[^\`$]*\`)${GAP}[,)])`);
const COMMENT_LINE = /^\s*\/\/.*$/gm;

export interface ModuleGraph {
  /** The text of each local module, by path. */
  readonly local: Map<string, string>;
  /** The specifiers that are not paths, as written. */
  readonly packages: Set<string>;
  /** A module that has an `import(expression)`, whose target cannot be known. */
  computed?: string;
}

/** Follows the local imports of the module at the URL `entry`. */
export function scanImports(entry: string): ModuleGraph {
  const graph: ModuleGraph = { local: new Map(), packages: new Set() };
  const urls = new Set([entry]);
  for (const url of urls) {
    const module = read(url);
    if (!module) continue;
    graph.local.set(module.path, module.text);
    if (url.endsWith(".json")) continue;
    const code = module.text.replace(COMMENT_LINE, "");
    if (COMPUTED.test(code)) graph.computed = module.path;
    for (const [, , specifier] of code.matchAll(IMPORT)) {
      const isPath = /^(\.{0,2}\/|file:)/.test(specifier);
      if (!isPath) graph.packages.add(specifier);
      const target = isPath ? URL.parse(specifier, url)?.href : !isLibrary(specifier) && resolvePackage(specifier);
      if (target && !target.includes("/node_modules/")) urls.add(target);
    }
  }
  return graph;
}

/** Whether the modules import nothing that depends on a project's config, so that any duty program can load them. */
export function isSelfContained({ packages, computed }: ModuleGraph): boolean {
  const isAtHand = (specifier: string) =>
    specifier.startsWith("node:") || (/^(jsr:)?@x\/duty$/.test(specifier) && resolvePackage(specifier));
  return !computed && packages.values().every(isAtHand);
}

export function isLibrary(specifier: string): boolean {
  return /^(jsr:)?@x\/duty(@[^/]*)?$/.test(specifier);
}

/** Where the import map in force leads `specifier`, if anywhere. */
export function resolvePackage(specifier: string): string | undefined {
  try {
    return specifier.includes(":") ? specifier : import.meta.resolve(specifier);
  } catch {
    return undefined;
  }
}

function read(url: string): { path: string; text: string } | undefined {
  try {
    const path = fromFileUrl(url);
    return { path, text: Deno.readTextFileSync(path) };
  } catch {
    return undefined; // Remote, or not an import after all.
  }
}
