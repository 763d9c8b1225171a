import { LIBRARY_URL, VERSION } from "../src/core/meta.ts";
import { bundle } from "../src/core/portable_copy.ts";

/**
 * Writes the program that the binary is made of into `folder`: `cli.js`, and the library as one file, which starts
 * faster than its modules do. Under the package's name, that file is also what a dutyfile's import finds.
 */
export async function stageBundle(folder: string): Promise<void> {
  await bundle(Deno.execPath(), new URL(LIBRARY_URL), "./mod.ts", `${folder}/mod.js`);
  await Deno.writeTextFile(`${folder}/cli.js`, 'import { main } from "./mod.js";\nawait main();\n');
  const config = { name: "@x/duty", version: VERSION, exports: "./mod.js", lock: false };
  await Deno.writeTextFile(`${folder}/deno.json`, JSON.stringify(config));
}
