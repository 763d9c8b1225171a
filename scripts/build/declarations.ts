// The types of the release. They hold only what the public API refers to, so they need no package, not even Node's types.
// Each module is read alone, which is several times quicker than a compiler, so what it exports must state its type.
import { join } from "@std/path";
import { rolldown } from "rolldown";
import { dts } from "rolldown-plugin-dts";

const MODULE_DOC = /^\/\*\*(?:(?!\*\/)[^])*@module\n \*\/\n/;

/** The declaration files for the modules `entries` in `root`, such as `mod`: each file's text, by name. */
export async function declarationsOf(root: string, entries: readonly string[]): Promise<Map<string, string>> {
  await using bundle = await rolldown({
    cwd: root,
    input: Object.fromEntries(entries.map((entry) => [entry, `${entry}.ts`])),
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
}

/** The compiler drops this comment, which JSR shows as the module's page. */
function moduleDocOf(path: string): string {
  return MODULE_DOC.exec(Deno.readTextFileSync(path))?.[0] ?? "";
}
