import { Globs } from "../files/globs.ts";
import { attempt, reasonOf } from "../core/error.ts";
import { dirname, entriesOf, isWindows, realPath, resolve, shorten, stat, upward } from "../core/path.ts";

/**
 * The files to compare, and the folders in which the system would announce a change to them. Unlike the walk for a
 * fingerprint it passes over what cannot be read, since any file may go away or be locked, and the watch has to
 * go on.
 */
export class Listing {
  /** By absolute path, in which links are not resolved. */
  readonly files = new Map<string, Deno.FileInfo>();
  /** By real path. */
  readonly folders = new Map<string, Deno.FileInfo>();
  /** Why each of these paths was passed over. */
  readonly unreadable = new Map<string, string>();
  readonly #approached = new Set<string>();

  constructor(private readonly root: string) {
    this.addFolder(root);
  }

  addFile(path: string): void {
    const own = linkInfo(path);
    const info = own?.isSymlink ? stat(path) : own;
    if (info?.isFile) this.files.set(path, info);
    if (own?.isFile) this.#addParentOf(path);
    else this.#approach(path);
  }

  addFolder(path: string): void {
    const real = realPath(path);
    if (real !== undefined && !this.folders.has(real)) {
      const info = stat(real);
      if (info?.isDirectory && this.#canOpen(path)) this.folders.set(real, info);
    }
    this.#approach(path);
  }

  /** Adds what `patterns` match below `folder`. Installed packages are left out, unless a glob names them. */
  addMatches(folder: string, patterns: readonly string[]): void {
    const globs = new Globs(patterns);
    const wantsPackages = patterns.some((pattern) => /^(?!!).*node_modules/.test(pattern));
    const followed = new Set<string | undefined>();
    const visit = (name: string, { isDirectory, isSymlink }: Pick<Deno.DirEntry, "isDirectory" | "isSymlink">) => {
      const path = resolve(folder, name);
      if (!isDirectory && !(isSymlink && stat(path)?.isDirectory)) {
        if (globs.matches(name)) this.addFile(path);
        else if (isSymlink && globs.enters(name)) this.#approach(path);
        return;
      }
      if (name !== "" && !globs.enters(name)) return;
      if (!wantsPackages && /(^|\/)node_modules$/.test(name)) return;
      this.addFolder(path);
      // Each folder is entered through one link at most, or links that lead to each other would never end.
      if (isSymlink && followed.has(realPath(path))) return;
      if (isSymlink) followed.add(realPath(path));
      for (const entry of entriesOf(path)) visit(name === "" ? entry.name : `${name}/${entry.name}`, entry);
    };
    for (const base of globs.bases) {
      followed.clear();
      visit(base, { isDirectory: false, isSymlink: true });
    }
  }

  /** Adds the folders in which `path` could appear or be replaced, or a link on the way to it be turned elsewhere. */
  #approach(path: string): void {
    for (const step of upward(path)) {
      if (this.#approached.has(step) || step === this.root) return;
      this.#approached.add(step);
      const info = linkInfo(step);
      if (!info && step.includes("\ufffd")) this.unreadable.set(step, "the name is not valid UTF-8");
      // Folders further out, such as the home folder, are busy, and a folder announces its own removal.
      const isInProject = shorten(step, this.root) !== step;
      if (isInProject || !info?.isDirectory) this.#addParentOf(step);
      if (info?.isSymlink) this.#approach(targetOf(step));
    }
  }

  #addParentOf(path: string): void {
    const parent = dirname(path);
    if (!this.folders.has(parent)) this.addFolder(parent);
  }

  #canOpen(folder: string): boolean {
    // Windows opens no folder as a file.
    if (isWindows) return true;
    try {
      Deno.openSync(folder).close();
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.PermissionDenied) this.unreadable.set(folder, reasonOf(error));
      return false;
    }
  }
}

export function linkInfo(path: string): Deno.FileInfo | undefined {
  return attempt(() => Deno.lstatSync(path));
}

function targetOf(link: string): string {
  return attempt(() => resolve(Deno.realPathSync(dirname(link)), Deno.readLinkSync(link))) ?? link;
}
