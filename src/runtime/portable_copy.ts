import { IS_BUNDLE, LIBRARY_ENTRY, LIBRARY_URL } from "../core/meta.ts";
import { dirname, fromFileUrl, resolve, toFileUrl } from "../core/path.ts";
import { packageImports } from "./packages.ts";
import { cachedFolder } from "./user_cache.ts";

/** Each file's text, by name. */
type Files = Map<string, string>;

/**
 * The URL of a module of this very library, such as `mod`, in a local copy that imports no package. Any project's
 * config can load that, and its lock file and node_modules need nothing of duty's. It is made once, if need be by the
 * program `deno`.
 */
export async function portableCopy(module: string, deno: string): Promise<string> {
  const isLocal = LIBRARY_URL.startsWith("file:");
  if (IS_BUNDLE && isLocal && !Deno.build.standalone) return LIBRARY_ENTRY;
  const files = isLocal ? ownFiles() : undefined;
  const entry = `${files ? "./" : LIBRARY_URL}${module}${LIBRARY_ENTRY.slice(-3)}`;
  // A binary's files need no bundling. They are copied because they exist only inside it.
  const make = async (work: string) => IS_BUNDLE && files ? files : await bundle(deno, work, entry, files);
  const folder = await cachedFolder(`${module} ${files ? [...files] : LIBRARY_URL}`, make);
  return toFileUrl(resolve(folder, "mod.js")).href;
}

/** Has the program `deno` turn the module `entry`, among `files`, into one file. It works in the empty folder `cwd`. */
async function bundle(deno: string, cwd: string, entry: string, files: Files = new Map()): Promise<Files> {
  const config = { imports: packageImports(), nodeModulesDir: "none" };
  for (const [name, text] of [...files, ["deno.json", JSON.stringify(config)]]) {
    Deno.mkdirSync(dirname(resolve(cwd, name)), { recursive: true });
    Deno.writeTextFileSync(resolve(cwd, name), text);
  }
  // For browsers, because for Deno the bundle would begin by loading node:module, which doubles the start-up time.
  const flags = ["--quiet", "--no-lock", "--platform=browser", "--external=node:*", "--output=bundle.js"];
  const command = new Deno.Command(deno, { args: ["bundle", ...flags, entry], cwd });
  // Of several that download esbuild at once, the first deletes the download under the others, once it has installed it.
  const { success, stderr } = await command.output().then((first) => first.success ? first : command.output());
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
  return new Map([["mod.js", Deno.readTextFileSync(resolve(cwd, "bundle.js"))]]);
}

/** The modules of a library that is on this machine. */
function ownFiles(): Files {
  const root = fromFileUrl(LIBRARY_URL);
  if (LIBRARY_URL === LIBRARY_ENTRY) return new Map([["mod.js", Deno.readTextFileSync(root)]]);
  const below = (folder: string): string[] =>
    [...Deno.readDirSync(resolve(root, folder))].flatMap(({ name, isDirectory }) =>
      isDirectory ? below(`${folder}/${name}`) : `${folder}/${name}`
    );
  const names = [LIBRARY_ENTRY.slice(LIBRARY_URL.length), ...below(IS_BUNDLE ? "lib" : "src").sort()];
  return new Map(names.map((name) => [name, Deno.readTextFileSync(resolve(root, name))]));
}
