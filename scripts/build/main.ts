// Builds the release into the folder that its argument names: a package that needs no other, and starts fast.
import { dirname, fromFileUrl, join, resolve } from "@std/path";
import { rmSync } from "node:fs";
import type { OutputChunk } from "rolldown";
import config from "../../deno.json" with { type: "json" };
import { PLACEHOLDER_NAME } from "../../src/core/meta.ts";
import { stat } from "../../src/core/path.ts";
import { chunksOf, EVERYDAY_CHUNKS } from "./chunks.ts";
import { declarationsOf } from "./declarations.ts";
import { compiledEagerly } from "./eager.ts";
import { gather, type Gathered } from "./gather.ts";
import { checkPins } from "./pins.ts";
import { noticesOf, packageFolders, pathsOf } from "./third_party.ts";

const ROOT: string = fromFileUrl(new URL("../..", import.meta.url));
const NOTICES_START = "duty includes";
/** The modules that users import, such as `mod`. The program stays as it is written. */
const ENTRIES: string[] = Object.values(config.exports).map((path) => path.slice("./".length, -".ts".length))
  .filter((entry) => entry !== "cli");
const out: string = resolve(Deno.args[0]);

function read(name: string): string {
  return Deno.readTextFileSync(join(ROOT, name));
}

function write(name: string, text: string): void {
  Deno.mkdirSync(dirname(join(out, name)), { recursive: true });
  Deno.writeTextFileSync(join(out, name), text);
}

/** For text that people read. The code knows both names. */
function renamed(text: string): string {
  return text.replaceAll(PLACEHOLDER_NAME, config.name);
}

/** A folder that holds anything but an earlier build is left alone. */
function checkFolder(): void {
  const notices = join(out, "NOTICES");
  const isEmpty = !stat(out) || [...Deno.readDirSync(out)].length === 0;
  if (!isEmpty && !(stat(notices) && Deno.readTextFileSync(notices).startsWith(NOTICES_START))) {
    console.error(`${out} is not empty, and holds no earlier build. Name another folder`);
    Deno.exit(1);
  }
}

function releaseConfig(): object {
  const { name, version, license, lock, nodeModulesDir } = config;
  const built = (path: string) => path === "./cli.ts" ? path : path.replace(/\.ts$/, ".js");
  const exports = Object.entries(config.exports).map(([subpath, path]) => [subpath, built(path)]);
  // `deno install` moves the config, and mends only the paths that are in its imports.
  const own = Object.entries(config.imports).filter(([specifier]) => specifier.includes(PLACEHOLDER_NAME));
  const imports = own.flatMap(([specifier, path]) => [specifier, renamed(specifier)].map((key) => [key, built(path)]));
  const maps = { exports: Object.fromEntries(exports), imports: Object.fromEntries(imports) };
  return { name, version, license, ...maps, lock, nodeModulesDir };
}

checkFolder();
using copy: Gathered = gather(ROOT, config.publish.include, await packageFolders(ROOT));
const chunks: OutputChunk[] = await chunksOf(copy.root, {
  entries: ENTRIES,
  packages: pathsOf(copy.packages),
  name: config.name,
});
const modules: string[] = chunks.flatMap(({ moduleIds }) => moduleIds);
checkPins(copy.packages, modules);
const notices: string = noticesOf(copy.packages, modules, read("LICENSE"));
const declarations: Map<string, string> = await declarationsOf(ROOT, ENTRIES);
// Only now, so that a build that fails leaves the earlier one, which may be installed, whole.
rmSync(join(out, "lib"), { recursive: true, force: true });
write("NOTICES", `${NOTICES_START} the following software.\n\n${notices}`);
for (const { fileName, code, isEntry, name } of chunks) {
  if (isEntry) write(fileName, `// @ts-self-types="./${name}.d.ts"\n${code}`);
  else write(fileName, EVERYDAY_CHUNKS.includes(name) ? compiledEagerly(code) : code);
}
for (const [name, text] of declarations) write(name, renamed(text));
write("cli.ts", read("cli.ts").replace("./mod.ts", "./mod.js"));
write("deno.json", `${JSON.stringify(releaseConfig(), null, 2)}\n`);
for (const page of ["README.md", "LICENSE"]) write(page, renamed(read(page)));
