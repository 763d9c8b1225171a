import { fromFileUrl } from "../src/core/path.ts";
import { outputOf } from "./output_of.ts";

/** Installs pinned npm packages below `.cache/`, unless they are there, and returns their `node_modules`. */
export async function installFromNpm(name: string, versions: Readonly<Record<string, string>>): Promise<string> {
  const folder = fromFileUrl(new URL(`../.cache/${name}`, import.meta.url));
  const manifest = JSON.stringify({ private: true, dependencies: versions });
  const stamp = `${folder}/installed.json`;
  if (await Deno.readTextFile(stamp).catch(() => "") !== manifest) {
    await Deno.mkdir(folder, { recursive: true });
    await Deno.writeTextFile(`${folder}/package.json`, manifest);
    const args = ["install", "--ignore-scripts", "--no-audit", "--no-fund", "--no-package-lock"];
    await outputOf("npm", args, { cwd: folder });
    await Deno.writeTextFile(stamp, manifest);
  }
  return `${folder}/node_modules`;
}
