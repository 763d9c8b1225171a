// Finds what a module imports without running it. Its own patterns cost a plain run next to nothing, and err
// towards too much: an import in a string counts too. Where that matters, lexed_imports.ts takes their place.
import { DutyError } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { LIBRARY_ENTRY } from "../core/meta.ts";
import { fromFileUrl } from "../core/path.ts";
import { readModule } from "../core/text_file.ts";

const GAP = /(?:\s|\/\*[^]*?\*\/|\/\/.*\n)*/.source;
const LITERAL = /(?:"[^"\n]*"|'[^'\n]*'|`[^`$]*`)/.source;
const IMPORT = String.raw`(?:(?:import|import\.\w+)\(|(?<=(?:await|return|[=>(,])\s*)import\s+\()`;
const REQUIRE = String.raw`(?:require\s*\(|createRequire\([^()]*\)\()`;
/** A worker's first argument is a module only in these forms. Anything else is its code, or a URL that holds that. */
const WORKER = String.raw`new Worker\(\s*(?:new URL\(|import\.meta\.resolve\(|(?=["']|[\w.]+\s*[,)]))`;

/** The specifier is only looked ahead at, so that a "from" in a string cannot swallow a real import. */
const SPECIFIER = new RegExp(
  String.raw`\b(?:from|import|(?:import|import\.\w+)${GAP}\(|${REQUIRE}|${WORKER})(?=${GAP}(${LITERAL}))`,
  "g",
);
const withoutLiteral = (call: string) =>
  new RegExp(String.raw`\b${call}(?!\)|\s*/\* untracked \*/|${GAP}${LITERAL}${GAP}[,)])`);
const COMPUTED_IMPORT = withoutLiteral(`(?:${IMPORT}|${WORKER})`);
const COMPUTED_REQUIRE = withoutLiteral(REQUIRE);
const RENAMED_REQUIRE = /(?<!\brequire\s*)=\s*(?:\w+\.)?createRequire\((?![^()]*\)[(.])/;
const COMMENT_LINE = /^\s*\/\/.*$/gm;
const CODE = /\.[cm]?[jt]sx?$|[\\/][^.\\/]*$/;

/** What `require` and sloppy imports add to a path that does not exist as it is. */
const ENDINGS = ["", "/index"].flatMap((index) =>
  ["ts", "tsx", "mts", "cts", "js", "jsx", "mjs", "cjs", "json"].map((extension) => `${index}.${extension}`)
);

export interface ModuleGraph {
  readonly entry: string;
  /** The text of each local module, by path. */
  readonly local: Map<string, string>;
  /** The specifiers that are not paths, as written. */
  readonly packages: Set<string>;
  /** A module that imports a computed name, and does not say with the comment "untracked" that it is of no account. */
  computed?: string;
  /** A module that the lexer could not read, and that may have more imports. */
  unlexed?: string;
}

export interface FoundImports {
  readonly specifiers: readonly string[];
  readonly hasComputedImport: boolean;
  readonly isUnlexed?: boolean;
}

export type ImportFinder = (code: string, path: string) => FoundImports;

interface Module extends FoundImports {
  readonly url: string;
  readonly path: string;
  readonly text: string;
}

/** Modules by the URL that was asked for. Scans that share one read each module once. */
export type ScannedModules = Map<string, Module | undefined>;

/** Follows the imports of the module at the URL `entry`: paths, and the other specifiers where `lookUp` leads them. */
export function scanImports(
  entry: string,
  lookUp?: (specifier: string, importer: string) => string[],
  scanned: ScannedModules = new Map(),
  find: ImportFinder = importsByPattern,
): ModuleGraph {
  const graph: ModuleGraph = { entry, local: new Map(), packages: new Set() };
  const urls = new Set([entry]);
  for (const url of urls) {
    const module = kept(scanned, url, () => scan(url, find) ?? scanWithEnding(url, find));
    if (!module) continue;
    graph.local.set(module.path, module.text);
    if (module.hasComputedImport) graph.computed = module.path;
    if (module.isUnlexed) graph.unlexed = module.path;
    for (const specifier of module.specifiers) {
      const isPath = /^(\.{0,2}\/|\.\.?$|file:)/.test(specifier);
      if (!isPath) graph.packages.add(specifier);
      const targets = isPath ? [URL.parse(specifier, module.url)?.href] : lookUp?.(specifier, module.path) ?? [];
      for (const target of targets) if (target && isOfProject(target, entry)) urls.add(target);
    }
  }
  return graph;
}

/** A package that is installed for `entry` is not, and neither is this library where it is imported by its path. */
function isOfProject(url: string, entry: string): boolean {
  const installed = url.lastIndexOf("/node_modules/");
  const isInstalled = installed >= 0 && !entry.startsWith(url.slice(0, installed + "/node_modules/".length));
  return !isInstalled && url !== LIBRARY_ENTRY;
}

function scan(url: string, find: ImportFinder): Module | undefined {
  const file = read(url);
  return file && { url, ...file, ...find(CODE.test(file.path) ? file.text : "", file.path) };
}

export function importsByPattern(text: string, path: string): FoundImports {
  const code = text.replace(COMMENT_LINE, "");
  const specifiers = [...code.matchAll(SPECIFIER)].map(([, literal]) => literal.slice(1, -1)).filter(Boolean);
  return { specifiers, hasComputedImport: importsComputedName(code, path) };
}

/** The cheap tests come first, since every start scans the dutyfile and a large expression takes time to compile. */
function importsComputedName(code: string, path: string): boolean {
  if (/import\s*\(|import\.(?!meta)|Worker\(/.test(code) && COMPUTED_IMPORT.test(code)) return true;
  const canRequire = code.includes("createRequire") || code.includes("module.exports") || path.endsWith(".cjs") ||
    path.endsWith(".cts");
  return canRequire && (COMPUTED_REQUIRE.test(code) || RENAMED_REQUIRE.test(code));
}

function scanWithEnding(url: string, find: ImportFinder): Module | undefined {
  if (!url.startsWith("file:")) return undefined;
  const stem = url.replace(/\/$/, "");
  const candidates = [...ENDINGS.map((ending) => stem + ending), stem.replace(/\.([cm]?)js(x?)$/, ".$1ts$2")];
  return candidates.values().map((candidate) => scan(candidate, find)).find(Boolean);
}

function read(url: string): { path: string; text: string } | undefined {
  try {
    const path = fromFileUrl(url);
    return { path, text: readModule(path) };
  } catch (error) {
    if (error instanceof DutyError) throw error;
    return undefined; // Remote, or not an import after all.
  }
}
