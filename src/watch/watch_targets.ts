import { attempt, reasonOf } from "../core/error.ts";
import { dirname, isWindows, linkInfo, realPath, resolve, shorten, stat, upward } from "../core/path.ts";
import { type FileInfo, inspect } from "../files/file_info.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { search, type SearchObserver } from "../files/walk.ts";

/**
 * The files to compare, and the folders in which the system would announce a change to them. What cannot be read is
 * passed over, since any file may go away or be locked, and the watch has to go on.
 */
export class WatchTargets {
  /** By absolute path, in which links are not resolved. */
  readonly files = new Map<string, FileInfo>();
  /** By real path. */
  readonly folders = new Map<string, Deno.FileInfo>();
  /** Why each of these paths was passed over. */
  readonly unreadable = new Map<string, string>();
  readonly #onTheWay = new Set<string>();

  constructor(private readonly root: string) {
    this.addFolder(root);
  }

  addFile(path: string): void {
    const own = attempt(() => inspect(path, false));
    const info = own?.isSymlink ? attempt(() => inspect(path, true)) : own;
    if (info?.isFile) this.files.set(path, info);
    if (own?.isFile) this.#addParentOf(path);
    else this.#addWayTo(path);
  }

  addFolder(path: string): void {
    const real = realPath(path);
    if (real !== undefined && !this.folders.has(real)) {
      const info = stat(real);
      if (info?.isDirectory && this.#canOpen(path)) this.folders.set(real, info);
    }
    this.#addWayTo(path);
  }

  /** Adds what a fingerprint of these inputs would hold. */
  addMatches({ folder, globs }: FolderGlobs): void {
    const observer: SearchObserver = {
      onFolder: (path) => this.addFolder(resolve(path)),
      onLead: (path) => this.#addWayTo(resolve(path)),
      onUnreadable: (path, error) => this.#passOver(resolve(path), error),
    };
    for (const [path, info] of search(folder, globs, { follow: true, withFolders: false, observer }).byPath) {
      if (info.isFile) this.files.set(resolve(folder, path), info);
    }
  }

  /** Adds the folders in which `path` could appear or be replaced, or a link on the way to it be turned elsewhere. */
  #addWayTo(path: string): void {
    for (const step of upward(path)) {
      if (this.#onTheWay.has(step) || step === this.root) return;
      this.#onTheWay.add(step);
      const info = linkInfo(step);
      if (!info && step.includes("\ufffd")) this.#passOver(step);
      // Folders further out, such as the home folder, are busy, and a folder announces its own removal.
      const isInProject = shorten(step, this.root) !== step;
      if (isInProject || !info?.isDirectory) this.#addParentOf(step);
      if (info?.isSymlink) this.#addWayTo(targetOf(step));
    }
  }

  #addParentOf(path: string): void {
    const parent = dirname(path);
    if (!this.folders.has(parent)) this.addFolder(parent);
  }

  #passOver(path: string, error?: unknown): void {
    this.unreadable.set(path, path.includes("\ufffd") ? "the name is not valid UTF-8" : reasonOf(error));
  }

  #canOpen(folder: string): boolean {
    // Windows opens no folder as a file.
    if (isWindows) return true;
    try {
      Deno.openSync(folder).close();
      return true;
    } catch (error) {
      if (error instanceof Deno.errors.PermissionDenied) this.#passOver(folder, error);
      return false;
    }
  }
}

function targetOf(link: string): string {
  return attempt(() => resolve(Deno.realPathSync(dirname(link)), Deno.readLinkSync(link))) ?? link;
}
