// Joins the modules into a few files. At every start Deno reads each module of a program, needed or not.
import { type ChunkingContext, type OutputChunk, type Plugin, rolldown } from "rolldown";

const SOURCE = /[\\/]src[\\/].*\.ts$/;
const FOR_TERMINALS = /[\\/](load_package\.ts|progress\.ts|fmt[\\/]colors\.js)$/;

/** With one `await` at a top level, rolldown would keep a file for each module that is imported on demand. */
const WITHOUT_TOP_LEVEL_AWAIT: Plugin = {
  name: "without-top-level-await",
  transform: (code) => code.replace(/^const (\{.*\}) = await loadPackage\((".*")\);$/m, "import $1 from $2;"),
};

/** `packages` gives the path for each name that the source imports. */
export async function chunksOf(root: string, packages: Record<string, string>): Promise<OutputChunk[]> {
  await using bundle = await rolldown({
    cwd: root,
    input: "mod.ts",
    external: /^node:/,
    platform: "browser", // Under "node" it would begin by loading node:module, which doubles the start-up time.
    resolve: { alias: packages },
    plugins: [WITHOUT_TOP_LEVEL_AWAIT],
    preserveEntrySignatures: "allow-extension",
    checks: { ineffectiveDynamicImport: false },
  });
  const keepNames = { class: true, function: false }; // An error takes its name from its class.
  const { output } = await bundle.generate({
    chunkFileNames: "lib/[name].js",
    charset: "ascii",
    minify: { mangle: { keepNames }, compress: { keepNames } },
    codeSplitting: {
      groups: [
        // Not in mod.js, because Deno's code cache misses the entry of a `jsr:` package on every run.
        { debugName: "core", name: (id, graph) => SOURCE.test(id) && isAlwaysLoaded(id, graph) ? "core" : null },
        { name: "terminal", test: FOR_TERMINALS },
        { name: "features", test: SOURCE },
      ],
    },
  });
  return output.filter((item) => item.type === "chunk");
}

function isAlwaysLoaded(id: string, graph: ChunkingContext): boolean {
  const { isEntry, importers } = graph.getModuleInfo(id)!;
  return isEntry || importers.some((importer) => isAlwaysLoaded(importer, graph));
}
