// What duty keeps in the user's cache folder. An entry is named for what it was made from, and anyone may delete it.
import { digest } from "../core/digest.ts";
import { attempt } from "../core/error.ts";
import { VERSION } from "../core/meta.ts";
import { dirname, entriesOf, isWindows, resolve, stat } from "../core/path.ts";
import { readOrEmpty } from "../core/text_file.ts";

const DAY_MS = 86_400_000;
const UNUSED_DAYS = 14;
/** An entry of any version, or what a killed process has left on the way to one. Other files are not ours. */
const OURS = /^(\d+\.\d+\.\d+.*-[\da-f]{16}(\.json(\.\d+)?)?|(work-)?[\da-f]{8,16})$/;
/** Lists a folder's files with their digests. It comes last, so that a folder without it is not finished. */
const DIGESTS = "digests.json";

/** The path of a file that holds `value`. */
export async function cachedJson(value: object): Promise<string> {
  const json = JSON.stringify(value);
  return await cached(json, ".json", (path) => readOrEmpty(path) === json, (path, work) => {
    Deno.writeTextFileSync(resolve(work, "file"), json);
    Deno.renameSync(resolve(work, "file"), path);
  });
}

/** The path of a folder that holds what `make` makes from `source`: each file's text, by name. It may use `work`. */
export function cachedFolder(source: string, make: (work: string) => Promise<Map<string, string>>): Promise<string> {
  return cached(source, "", isWhole, async (folder, work) => {
    const files = await make(work);
    const digests = await Promise.all([...files].map(async ([name, text]) => [name, await digest(text)]));
    // File by file and deleting nothing, because another run may be loading from this folder, or mending it too.
    for (const [name, text] of [...files, [DIGESTS, JSON.stringify(digests)]]) {
      Deno.mkdirSync(dirname(resolve(folder, name)), { recursive: true });
      Deno.writeTextFileSync(resolve(work, "file"), text);
      Deno.renameSync(resolve(work, "file"), resolve(folder, name));
    }
  });
}

async function cached(
  source: string,
  extension: string,
  isReady: (path: string) => boolean | Promise<boolean>,
  write: (path: string, work: string) => void | Promise<void>,
): Promise<string> {
  const name = `${VERSION}-${(await digest(source)).slice(0, 16)}${extension}`;
  const home = cacheFolder();
  if (home && await isReady(resolve(home, name))) return markUsed(resolve(home, name));

  const work = workFolderIn(home);
  const path = resolve(dirname(work), name);
  try {
    await write(path, work);
  } catch (error) {
    if (!await isReady(path)) throw error; // Otherwise another process was first.
  } finally {
    Deno.removeSync(work, { recursive: true });
  }
  markUsed(path);
  trim(dirname(path));
  return path;
}

async function isWhole(folder: string): Promise<boolean> {
  try {
    const digests: [string, string][] = JSON.parse(Deno.readTextFileSync(resolve(folder, DIGESTS)));
    const holds = async ([name, wanted]: [string, string]) =>
      await digest(Deno.readFileSync(resolve(folder, name))) === wanted;
    return (await Promise.all(digests.map(holds))).every(Boolean);
  } catch {
    return false;
  }
}

/** Notes the day, at most once in each. A cache that cannot be written is not trimmed either. */
function markUsed(path: string): string {
  attempt(() => daysUnused(path) >= 1 && Deno.utimeSync(path, new Date(), new Date()));
  return path;
}

/** Another process may have deleted an entry, or have it open. */
function trim(folder: string): void {
  for (const path of entriesOf(folder, ({ name }) => OURS.test(name)).map(({ name }) => resolve(folder, name))) {
    attempt(() => daysUnused(path) > UNUSED_DAYS && Deno.removeSync(path, { recursive: true }));
  }
}

function daysUnused(path: string): number {
  return (Date.now() - Deno.lstatSync(path).mtime!.getTime()) / DAY_MS;
}

/** Without a cache folder that can be written, as in some containers, entries last as long as this process. */
function workFolderIn(home: string | undefined): string {
  try {
    if (home) {
      Deno.mkdirSync(home, { recursive: true });
      return Deno.makeTempDirSync({ dir: home, prefix: "work-" });
    }
  } catch { /* The temporary folder stands in. */ }
  const dir = Deno.makeTempDirSync({ prefix: "duty-" });
  addEventListener("unload", () => stat(dir) && Deno.removeSync(dir, { recursive: true }));
  return Deno.makeTempDirSync({ dir });
}

function cacheFolder(): string | undefined {
  const [home, xdg, local] = ["HOME", "XDG_CACHE_HOME", "LOCALAPPDATA"].map((name) => Deno.env.get(name));
  const inHome = home && `${home}/${Deno.build.os === "darwin" ? "Library/Caches" : ".cache"}`;
  const base = xdg || (isWindows ? local : inHome);
  return base ? resolve(Deno.cwd(), base, "duty") : undefined;
}
