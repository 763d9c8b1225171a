import { digest } from "./digest.ts";
import { IS_BUNDLE, LIBRARY_URL, VERSION } from "./meta.ts";
import { PACKAGES } from "./packages.ts";
import { dirname, fromFileUrl, isWindows, resolve, stat, toFileUrl } from "./path.ts";

/**
 * The URL of a module of this very library, such as `mod`, as one file that imports no package. Any project's config
 * can load that, and its lock file and node_modules need nothing of duty's. It is made once, by the program `deno`.
 */
export async function portableCopy(module: string, deno: string): Promise<string> {
  const sources = localSources();
  const path = await cachePath(`${module} ${sources ? [...sources] : LIBRARY_URL}`, "js");
  if (stat(path)) return toFileUrl(path).href;

  const work = Deno.makeTempDirSync({ dir: dirname(path) });
  try {
    // Copied first, because a binary's files exist only inside it.
    for (const [name, text] of sources ?? []) {
      Deno.mkdirSync(dirname(resolve(work, name)), { recursive: true });
      Deno.writeTextFileSync(resolve(work, name), text);
    }
    if (!IS_BUNDLE) {
      const imports = Object.fromEntries(Object.entries(PACKAGES).map(([name, { target }]) => [name, target]));
      Deno.writeTextFileSync(resolve(work, "deno.json"), JSON.stringify({ imports, nodeModulesDir: "none" }));
      await bundle(deno, work, `${sources ? "./" : LIBRARY_URL}${module}${import.meta.url.slice(-3)}`, "duty.js");
    }
    Deno.renameSync(resolve(work, "duty.js"), path);
    return toFileUrl(path).href;
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
}

/** Has the program `deno` turn the module `entry` into the one file `output`, under the config in `cwd`. */
export async function bundle(deno: string, cwd: string | URL, entry: string, output: string): Promise<void> {
  // For browsers, because for Deno the bundle would begin by loading node:module, which doubles the start-up time.
  const args = ["bundle", "--quiet", "--no-lock", "--platform=browser", "--external=node:*", "--output", output, entry];
  const { success, stderr } = await new Deno.Command(deno, { args, cwd }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
}

/** The library's modules by name, unless it comes from a registry. */
function localSources(): Map<string, string> | undefined {
  if (!LIBRARY_URL.startsWith("file:")) return undefined;
  const root = fromFileUrl(LIBRARY_URL);
  if (IS_BUNDLE) return new Map([["duty.js", Deno.readTextFileSync(root)]]);
  const below = (folder: string): string[] =>
    [...Deno.readDirSync(resolve(root, folder))].flatMap(({ name, isDirectory }) =>
      isDirectory ? below(`${folder}/${name}`) : `${folder}/${name}`
    );
  const names = [`mod${import.meta.url.slice(-3)}`, ...below("src").sort()];
  return new Map(names.map((name) => [name, Deno.readTextFileSync(resolve(root, name))]));
}

/** Where the file that is made from `source` belongs, in the user's cache folder. */
export async function cachePath(source: string, extension: string): Promise<string> {
  return resolve(cacheFolder(), `${VERSION}-${(await digest(source)).slice(0, 16)}.${extension}`);
}

function cacheFolder(): string {
  const [home, xdg, local] = ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"].map((name) => Deno.env.get(name));
  const base = xdg ||
    (isWindows ? local : home && `${home}/${Deno.build.os === "darwin" ? "Library/Caches" : ".cache"}`);
  try {
    if (!base) throw new Error("There is no home folder, as in some containers.");
    const folder = resolve(Deno.cwd(), base, "duty");
    Deno.mkdirSync(folder, { recursive: true });
    return folder;
  } catch {
    return Deno.makeTempDirSync({ prefix: "duty-" });
  }
}
