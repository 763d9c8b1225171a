// Joins the modules into a few files. At every start Deno reads each module of a program, needed or not.
import { type ChunkingContext, type OutputChunk, type Plugin, rolldown } from "rolldown";

/**
 * The files that are loaded on demand, and the modules in each. A module goes to the first file that names it or imports
 * it, so a file depends only on those above it. Any other package gets a file of its own.
 */
const ON_DEMAND: Record<string, RegExp[]> = {
  terminal: [/\/src\/runtime\/load_package\.ts$/, /\/src\/report\/terminal\/progress\.ts$/, /\/fmt\/colors\.js$/],
  common: [
    /\/src\/core\//,
    /\/src\/runtime\//,
    /\/src\/workspace\/git\/(git|unignored)\.ts$/,
    /\/choose\/related\.ts$/,
    /\/src\/(load\/(config_limits|yaml)|plan\/recipe|report\/duration)\.ts$/,
  ],
  files: [/\/src\/files\//],
  cache: [/\/src\/store\/(?!shar)/, /\/src\/incremental\/(?!shar)/],
  "shared-cache": [/\/src\/store\/shared\//, /\/src\/incremental\/shar/, /\/modern-tar\//],
  workspace: [/\/src\/workspace\/(?!lockfile|managers\/pnpm_env)/],
  lockfile: [/\/src\/workspace\/lockfile\//],
  pnpm: [/\/pnpm_environment\.ts$/],
  stamp: [/\/src\/stamp\//],
  watch: [/\/src\/watch\//],
  audit: [/\/src\/audit\//],
  overview: [/\/src\/overview\//],
  heap: [/\/heap_keeper\.ts$/],
  toml: [/\/smol-toml\//],
  features: [/\/src\/(?!testing\/|cli\/init\/|cli\/info\/(debug|pointers|stored)\.)/],
  seldom: [/\/src\/cli\//],
};

/** Those of which a run uses so much that it is quicker to load all their functions compiled. */
export const EVERYDAY_CHUNKS: readonly string[] = [
  "core",
  "terminal",
  "common",
  "files",
  "cache",
  "workspace",
  "stamp",
];

/** With one `await` at a top level, rolldown would keep a file for each module that is imported on demand. */
const WITHOUT_TOP_LEVEL_AWAIT: Plugin = {
  name: "without-top-level-await",
  transform: (code) =>
    code.replace(
      /^const (\{.*\}) = await loadPackage\((".*")\);$/gm,
      (_, names, specifier) => `import ${names.replaceAll(":", " as")} from ${specifier};`,
    ),
};

export interface BundleOptions {
  /** The modules that users import, such as `mod`. */
  readonly entries: readonly string[];
  /** The path for each name that the source imports. */
  readonly packages: Record<string, string>;
  /** The name under which it is published. */
  readonly name: string;
}

export async function chunksOf(root: string, { entries, packages, name }: BundleOptions): Promise<OutputChunk[]> {
  await using bundle = await rolldown({
    cwd: root,
    input: entries.map((entry) => `${entry}.ts`),
    external: /^node:/,
    platform: "browser", // Under "node" it would begin by loading node:module, which doubles the start-up time.
    resolve: { alias: packages },
    plugins: [WITHOUT_TOP_LEVEL_AWAIT, publishedAs(name)],
    transform: { target: "es2025" }, // Without `using`, so that a Deno that is too old gets as far as being told so.
    preserveEntrySignatures: "allow-extension",
    checks: { ineffectiveDynamicImport: false },
  });
  // Without `root`, whose name may match anything.
  const nameOf = (id: string) => id.replace(root, "").replaceAll("\\", "/");
  const unmatched = new Set(Object.values(ON_DEMAND).flat());
  const matches = (id: string, pattern: RegExp) => pattern.test(nameOf(id)) && (unmatched.delete(pattern), true);
  const { output } = await bundle.generate({
    chunkFileNames: "lib/[name].js",
    charset: "ascii",
    minify: { mangle: false, compress: false, codegen: { removeWhitespace: true } }, // Stack traces show the names.
    codeSplitting: {
      groups: [
        // Not in mod.js, because Deno's code cache misses the entry of a `jsr:` package on every run.
        { debugName: "core", name: (id, graph) => isInCore(id, graph) ? "core" : null },
        ...Object.entries(ON_DEMAND).map(([name, patterns]) => ({
          name,
          test: (id: string) => patterns.some((pattern) => matches(id, pattern)),
        })),
      ],
    },
  });
  // A folder that has moved would otherwise land in the last file, and slow down whatever needs it.
  if (unmatched.size > 0) throw new Error(`no module matches ${[...unmatched].join(", ")} in ON_DEMAND`);
  const chunks = output.filter((item) => item.type === "chunk");
  const unknown = EVERYDAY_CHUNKS.find((name) => !chunks.some((chunk) => chunk.name === name));
  if (unknown) throw new Error(`there is no chunk ${unknown}, which EVERYDAY_CHUNKS names`);
  return chunks;
}

function publishedAs(name: string): Plugin {
  const declaration = /(?<=^export const PACKAGE_NAME\b.* = ).*(?=;$)/m;
  return { name: "published-as", transform: (code) => code.replace(declaration, JSON.stringify(name)) };
}

function isInCore(id: string, graph: ChunkingContext): boolean {
  return !graph.getModuleInfo(id)?.isEntry && isAlwaysLoaded(id, graph);
}

function isAlwaysLoaded(id: string, graph: ChunkingContext): boolean {
  const reached = new Set([id]); // A package's modules may import each other.
  for (const module of reached) {
    const { isEntry, importers } = graph.getModuleInfo(module)!;
    if (isEntry && module.endsWith("mod.ts")) return true;
    if (!isEntry) importers.forEach((importer) => reached.add(importer));
  }
  return false;
}
