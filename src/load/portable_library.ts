import { digest } from "../cache/digest.ts";
import { Globs } from "../cache/globs.ts";
import { walk } from "../cache/walk.ts";
import { IS_BUNDLE, LIBRARY_URL, VERSION } from "../core/meta.ts";
import { dirname, fromFileUrl, isWindows, resolve, stat } from "../core/path.ts";

/**
 * The path of this very library as one file that imports no package. A project's config can load that whatever it says,
 * and its lock file and node_modules need nothing of duty's. It is made once, and kept in the user's cache folder.
 */
export async function portableLibrary(deno: string): Promise<string> {
  const sources = localSources();
  const key = await digest(sources ? [...sources].join() : LIBRARY_URL);
  const path = resolve(cacheFolder(), `${VERSION}-${key.slice(0, 16)}.js`);
  if (stat(path)) return path;

  const work = Deno.makeTempDirSync({ dir: dirname(path) });
  try {
    // Copied first, because a binary's files exist only inside it.
    for (const [name, text] of sources ?? []) {
      Deno.mkdirSync(dirname(resolve(work, name)), { recursive: true });
      Deno.writeTextFileSync(resolve(work, name), text);
    }
    if (!IS_BUNDLE) await bundleCopy(deno, work, sources);
    Deno.renameSync(resolve(work, "duty.js"), path);
    return path;
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
}

/** The arguments of the `deno` command that turns the library at `entry` into the one file `output`. */
export function bundleArguments(entry: string, output: string): string[] {
  // For browsers, because for Deno the bundle would begin by loading node:module, which doubles the start-up time.
  return ["bundle", "--quiet", "--no-lock", "--platform=browser", "--external=node:*", "--output", output, entry];
}

async function bundleCopy(deno: string, cwd: string, sources: Map<string, string> | undefined): Promise<void> {
  const { default: config } = await import("../../deno.json", { with: { type: "json" } });
  Deno.writeTextFileSync(resolve(cwd, "deno.json"), JSON.stringify({ imports: config.imports }));
  const entry = !sources ? `${LIBRARY_URL}mod.ts` : sources.has("mod.ts") ? "./mod.ts" : "./mod.js";
  const { success, stderr } = await new Deno.Command(deno, { args: bundleArguments(entry, "duty.js"), cwd }).output();
  if (!success) throw new Error(new TextDecoder().decode(stderr).trim());
}

/** The library's modules by name, unless it comes from a registry. */
function localSources(): Map<string, string> | undefined {
  if (!LIBRARY_URL.startsWith("file:")) return undefined;
  const root = fromFileUrl(LIBRARY_URL);
  if (IS_BUNDLE) return new Map([["duty.js", Deno.readTextFileSync(root)]]);
  const names = [...walk(root, new Globs(["mod.{ts,js}", "src/**/*.{ts,js}"]), false).keys()].sort();
  return new Map(names.map((name) => [name, Deno.readTextFileSync(resolve(root, name))]));
}

function cacheFolder(): string {
  const [home, xdg, local] = ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"].map((name) => Deno.env.get(name));
  const base = xdg ||
    (isWindows ? local : home && `${home}/${Deno.build.os === "darwin" ? "Library/Caches" : ".cache"}`);
  try {
    const folder = resolve(Deno.cwd(), base!, "duty");
    Deno.mkdirSync(folder, { recursive: true });
    return folder;
  } catch {
    return Deno.makeTempDirSync({ prefix: "duty-" }); // There is no home, as in some containers.
  }
}
