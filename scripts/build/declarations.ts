// The types of the release. They hold only what the public API refers to, so they need no package, not even Node's types.
import { join } from "@std/path";
import { rolldown } from "rolldown";
import { dts } from "rolldown-plugin-dts";
import { outputOf } from "../output_of.ts";

const MODULE_DOC = /^\/\*\*(?:(?!\*\/)[^])*@module\n \*\/\n/;

/** The declaration files for the modules `entries` in `root`, such as `mod`: each file's text, by name. */
export async function declarationsOf(root: string, entries: readonly string[]): Promise<Map<string, string>> {
  const cwd = await Deno.makeTempDir({ prefix: "duty-types-" });
  try {
    const sources = entries.map((entry) => `${entry}.ts`);
    await outputOf(Deno.execPath(), ["transpile", "--declaration", `--outdir=${cwd}`, ...sources], { cwd: root });
    await using bundle = await rolldown({
      cwd,
      input: Object.fromEntries(entries.map((entry) => [entry, `${entry}.d.ts`])),
      external: /^node:/,
      treeshake: { moduleSideEffects: false },
      plugins: [dts({ dtsOnly: true, generator: "oxc", tsconfig: false })],
    });
    const { output } = await bundle.generate({ chunkFileNames: "lib/types.d.ts" });
    const files = output.filter((item) => item.type === "chunk").map(({ fileName, isEntry, code }) => {
      const doc = isEntry ? moduleDocOf(join(root, fileName.replace(".d.ts", ".ts"))) : "";
      // Deno takes a specifier as it is written, where tsc would look for the declarations beside a script.
      // tsc accepts such a name only after `import type`.
      return [fileName, doc + code.replace(/^import (.* from "\..*)\.js"/gm, 'import type $1.d.ts"')] as const;
    });
    return new Map(files);
  } finally {
    await Deno.remove(cwd, { recursive: true });
  }
}

/** The compiler drops this comment, which JSR shows as the module's page. */
function moduleDocOf(path: string): string {
  return MODULE_DOC.exec(Deno.readTextFileSync(path))?.[0] ?? "";
}
