// The few path functions that every run needs. They do what @std/path's do, and a test holds them to that. Its posix/
// and windows/ modules are quick to load, but cannot be imported here: in a project with a package.json Deno loads only
// the npm packages that the project has installed, and `loadPackage`, which gets round that, is built on this file.
import { attempt } from "./error.ts";
import { byName } from "./names.ts";

export const isWindows: boolean = Deno.build.os === "windows";

/** Whether paths that differ only in letter case are the same. On macOS that is up to the volume, and is the usual. */
export const ignoresCase: boolean = isWindows ||
  (Deno.build.os === "darwin" && !!attempt(() => Deno.statSync(Deno.cwd().toUpperCase())));

/** Where programs are looked for if PATH is not set. */
export const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";

/** Drives and shares are left to the runtime. Only Windows pays for that: the first use of `process` is slow. */
const windowsPath = isWindows ? globalThis.process.getBuiltinModule("node:path") : undefined;

/** A POSIX path that is relative, or has a name that is empty, `.` or `..`. */
const UNTIDY = /^(?!\/)|\/\.{0,2}(\/|$)/;

/** Resolves `paths` against the absolute folder `base`. */
export function resolve(base: string, ...paths: string[]): string {
  if (windowsPath) return windowsPath.resolve(base, ...paths);
  const joined = paths.reduce((all, path) => path.startsWith("/") ? path : `${all}/${path}`, base);
  if (!UNTIDY.test(joined)) return joined;
  const names: string[] = [];
  for (const name of joined.split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  return `/${names.join("/")}`;
}

/** The folder above an absolute path. */
export function dirname(path: string): string {
  if (windowsPath || UNTIDY.test(path)) return resolve(path, "..");
  return path.slice(0, path.lastIndexOf("/")) || "/";
}

/** Escapes no more than Deno does, or a module would have two URLs and run twice. `pathToFileURL` also escapes `~`. */
export function toFileUrl(path: string, windows: boolean = isWindows): URL {
  const escape = (text: string) => text.replace(/[%#?\\\s]/g, encodeURIComponent);
  if (!windows) return new URL(`file://${escape(path)}`);
  const slashed = path.replaceAll("\\", "/").replace("//?/UNC/", "//").replace("//?/", "");
  return new URL(`${slashed.startsWith("//") ? "file:" : "file:///"}${escape(slashed)}`);
}

export function fromFileUrl(url: string | URL, windows: boolean = isWindows): string {
  const { protocol, hostname, pathname } = new URL(url);
  if (protocol !== "file:") throw new TypeError(`not a file: ${url}`);
  const path = decodeURIComponent(pathname.replace(/%(?![\da-f]{2})/gi, "%25"));
  if (!windows) return path;
  return (hostname ? `//${hostname}${path}` : path.replace(/^\/(?=[a-z]:)/i, "")).replaceAll("/", "\\");
}

/** Equal for the spellings of one path, or of one file's name. */
export function pathKey(path: string): string {
  return ignoresCase ? path.toLowerCase() : path;
}

/** An absolute `path` in the letter case that it has on disk, as far as it exists. Its links stay. */
export function asOnDisk(path: string): string {
  if (!ignoresCase) return path;
  const real = realPath(path);
  if (real !== undefined && pathKey(real) === pathKey(path)) return real;
  const above = dirname(path);
  if (above === path) return path.replace(/^\w:/, (drive) => drive.toUpperCase());
  const name = relative(above, path);
  const twins = entriesOf(above, (entry) => pathKey(entry.name) === pathKey(name)).map((entry) => entry.name);
  return resolve(asOnDisk(above), twins.length === 1 ? twins[0] : name);
}

/** `path` relative to `folder` if it lies inside, else unchanged. */
export function shorten(path: string, folder: string): string {
  const inside = (path.startsWith(folder) || pathKey(path.slice(0, folder.length)) === pathKey(folder)) &&
    /[\\/]/.test(path.charAt(folder.length));
  return inside ? path.slice(folder.length + 1) : path;
}

/** `folder` and each folder above it. */
export function* upward(folder: string): Generator<string> {
  for (let previous = ""; folder !== previous; previous = folder, folder = dirname(folder)) yield folder;
}

/** What is at `path`, following links, or nothing if it cannot be reached. */
export function stat(path: string): Deno.FileInfo | undefined {
  return attempt(() => Deno.statSync(path));
}

/** The same, but a link is itself. */
export function linkInfo(path: string): Deno.FileInfo | undefined {
  return attempt(() => Deno.lstatSync(path));
}

/** `path` with its links resolved, or nothing if it cannot be reached. */
export function realPath(path: string): string | undefined {
  return attempt(() => Deno.realPathSync(path));
}

/** What is directly in `folder`, by name. Nothing if it cannot be read. */
export function entriesOf(folder: string, keep: (entry: Deno.DirEntry) => boolean = () => true): Deno.DirEntry[] {
  const entries = attempt(() => Iterator.from(Deno.readDirSync(folder)).filter(keep).toArray());
  return entries?.sort(byName) ?? [];
}

/** As `resolve`, and quick for the usual case: a path that only leads down. */
export function join(folder: string, path: string): string {
  return isWindows || folder === "/" || /(^|\/)\.{0,2}(\/|$)/.test(path) ? resolve(folder, path) : `${folder}/${path}`;
}

/** Whether the absolute `path` is `folder`, or lies below it. */
export function isWithin(path: string, folder: string): boolean {
  return pathKey(path) === pathKey(folder) || shorten(path, folder.replace(/[\\/]$/, "")) !== path;
}

/** The way from `folder` to `path`, both absolute, with `/`. */
export function relative(folder: string, path: string): string {
  if (pathKey(path) === pathKey(folder)) return "";
  if (isWithin(path, folder)) return withSlashes(shorten(path, folder.replace(/[\\/]$/, "")));
  if (dirname(folder) === folder) return withSlashes(path); // It is on another drive.
  return `../${relative(dirname(folder), path)}`.replace(/\/$/, "");
}

/** `path` with `/` between its names. */
export function withSlashes(path: string): string {
  return isWindows ? path.replaceAll("\\", "/") : path;
}
