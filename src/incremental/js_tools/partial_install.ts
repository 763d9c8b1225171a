// An install may be newer than its lock file and still not be all of it: `--filter`, `-w`, `--prod` and `--omit` leave
// packages out, or as they were. Each check gives the files that a further install would change, or none if all is there.
import { dirname, isWithin, join, stat, upward } from "../../core/path.ts";
import { readJson, readOrEmpty } from "../../core/text_file.ts";

export interface Install {
  readonly lock: string;
  /** Where the package manager has noted what it installed. */
  readonly note: string;
}

/** npm's lock file, or its note. */
interface NpmLock {
  readonly packages: Record<string, { version?: string; optional?: boolean; extraneous?: boolean; os?: string[] }>;
}

interface PnpmDependency {
  readonly name: string;
  readonly isOptional: boolean;
  version: string;
}

/** npm's note has the lock file's form. After `--package-lock-only` it is wrong, so the packages have the last word. */
export const gapsOfNpm: (install: Install) => string[] = oncePerInstall(({ lock, note }) => {
  const [locked, noted] = [lock, note].map((file) => readJson<NpmLock>(file).packages ?? {});
  const all = Object.entries(locked).filter(([path, it]) => path.includes("node_modules/") && !it.extraneous);
  const optional = all.filter(([, it]) => it.optional);
  const system = Deno.build.os.replace("windows", "win32");
  const omitsOptional = !optional.some(([path]) => noted[path]) &&
    optional.some(([, { os }]) => !os || os.includes(system));
  const wanted = all.filter(([path, it]) => !it.optional || noted[path]);
  if (omitsOptional || wanted.some(([path, it]) => !noted[path] || noted[path].version !== it.version)) return [note];
  return wanted.flatMap(([path, { version }]) => {
    const manifest = join(dirname(lock), `${path}/package.json`);
    return version && !hasVersion(manifest, version) ? [manifest] : [];
  });
});

/** pnpm's note is a copy of the lock file after a full install. But it may be so too while a member has old links. */
export function gapsOfPnpm(install: Install, folder: string): string[] {
  const { isCopy, importers } = pnpmLockOf(install);
  const reached = new Set([...upward(folder)].filter((above) => importers.has(above)));
  const gaps: string[] = [];
  for (const importer of reached) {
    for (const { name, version, isOptional } of importers.get(importer) ?? []) {
      if (version.startsWith("link:")) reached.add(join(importer, version.slice("link:".length)));
      const places = placesOf(name, importer, install);
      const found = places.find((manifest) => stat(manifest));
      const number = /^(?:@?[^@(:]+@)?(\d+\.\d+\.[^(_]+)/.exec(version)?.[1];
      if (found ? number && !hasVersion(found, number) : !isOptional) gaps.push(places[0], found ?? places[0]);
    }
  }
  return isCopy && gaps.length === 0 ? [] : [install.note, ...new Set(gaps)];
}

/** For the other package managers: what the manifest in `folder` asks for, and is not there. */
export function gapsByManifest(install: Install, folder: string): string[] {
  if (stat(join(dirname(install.lock), ".pnp.cjs"))) return [];
  const { dependencies, devDependencies } = readJson<Record<string, object>>(join(folder, "package.json"));
  const missing = Object.keys({ ...dependencies, ...devDependencies }).map((name) => placesOf(name, folder, install))
    .find((places) => !places.some((manifest) => stat(manifest)));
  return missing ? [install.note, ...missing] : [];
}

const pnpmLockOf = oncePerInstall(({ lock, note }) => {
  // Settings come before the importers, and so may a whole document about pnpm itself.
  const [locked, noted] = [lock, note].map((file) => readOrEmpty(file).split(/^importers:/m).at(-1)!);
  const unformatted = (text: string) => text.replace(/[\s"',]+/g, "");
  const importers = new Map<string, PnpmDependency[]>();
  let [dependencies, isOptional]: [PnpmDependency[], boolean] = [[], false];
  const lines = locked.split(/^\w/m, 1)[0].matchAll(/^( +)["']?(.+?)["']?:(?: +["']?(.*?)["']?)?$/gm);
  for (const [, { length: depth }, key, value] of lines) {
    if (depth === 2) importers.set(join(dirname(lock), key), dependencies = []);
    if (depth === 4) isOptional = key === "optionalDependencies";
    if (depth === 6) dependencies.push({ name: key, isOptional, version: "" });
    if (depth === 8 && key === "version" && value) dependencies.at(-1)!.version = value;
  }
  return { importers, isCopy: locked === noted || unformatted(locked) === unformatted(noted) };
});

/** Where Node looks for the manifest of a package, in that order. */
function placesOf(name: string, folder: string, { lock }: Install): string[] {
  const folders = [...upward(folder)].filter((above) => isWithin(above, dirname(lock)));
  return (folders.length > 0 ? folders : [folder]).map((above) => join(above, `node_modules/${name}/package.json`));
}

function hasVersion(manifest: string, version: string): boolean {
  return `${readJson(manifest).version}`.replace(/^v|\+.*/g, "") === version.replace(/^v|\+.*/g, "");
}

/** Lock files are large, and every duty that has run asks. */
function oncePerInstall<T>(find: (install: Install) => T): (install: Install) => T {
  let last: { key: string; found: T } | undefined;
  return (install) => {
    const stamps = [install.lock, install.note].map((file) => [file, stat(file)?.mtime, stat(file)?.size]);
    const key = JSON.stringify(stamps);
    if (last?.key !== key) last = { key, found: find(install) };
    return last.found;
  };
}
