// The few path functions that every run needs. Loading a package for them would slow every start, so POSIX paths are
// handled here, and only Windows pays for the runtime's own.

export const isWindows: boolean = Deno.build.os === "windows";

/** Where programs are looked for if PATH is not set. */
export const DEFAULT_PATH = "/usr/local/bin:/usr/bin:/bin";

const windows = isWindows
  ? { path: globalThis.process.getBuiltinModule("node:path"), url: globalThis.process.getBuiltinModule("node:url") }
  : undefined;

/** Resolves `paths` against the absolute folder `base`. */
export function resolve(base: string, ...paths: string[]): string {
  if (windows) return windows.path.resolve(base, ...paths);
  const names: string[] = [];
  for (const name of paths.reduce((all, path) => path.startsWith("/") ? path : `${all}/${path}`, base).split("/")) {
    if (name === "..") names.pop();
    else if (name !== "" && name !== ".") names.push(name);
  }
  return `/${names.join("/")}`;
}

/** The folder above an absolute path. */
export function dirname(path: string): string {
  return resolve(path, "..");
}

export function toFileUrl(path: string): URL {
  // Escaped no further than Deno does, or a module would have two URLs and run twice.
  return windows?.url.pathToFileURL(path) ?? new URL(`file://${path.replace(/[%#?\\\s]/g, encodeURIComponent)}`);
}

export function fromFileUrl(url: string | URL): string {
  if (windows) return windows.url.fileURLToPath(url);
  const { protocol, pathname } = new URL(url);
  if (protocol !== "file:") throw new TypeError(`not a file: ${url}`);
  return decodeURIComponent(pathname.replace(/%(?![\da-f]{2})/gi, "%25"));
}

/** `path` relative to `folder` if it lies inside, else unchanged. */
export function shorten(path: string, folder: string): string {
  const inside = path.startsWith(folder) && /[\\/]/.test(path.charAt(folder.length));
  return inside ? path.slice(folder.length + 1) : path;
}

/** `folder` and each folder above it. */
export function* upward(folder: string): Generator<string> {
  for (let previous = ""; folder !== previous; previous = folder, folder = dirname(folder)) yield folder;
}

/** What is at `path`, following links, or nothing if it cannot be reached. */
export function stat(path: string): Deno.FileInfo | undefined {
  try {
    return Deno.statSync(path);
  } catch {
    return undefined;
  }
}
