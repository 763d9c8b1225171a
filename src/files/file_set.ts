import { join } from "../core/path.ts";
import { type FileView, type Footprint, footprintOf } from "./file_view.ts";
import type { FolderGlobs } from "./folder_globs.ts";
import type { FoundFiles } from "./found_files.ts";
import { Globs } from "./globs.ts";
import { Snapshot } from "./snapshot.ts";
import { type Listings, search } from "./walk.ts";

const ALL_BUT_PACKAGES = new Globs([".", "!**/node_modules"]);
const NO_GLOBS = new Globs([]);
const AS_INPUTS = { follow: true, withFolders: false };
const AS_OUTPUTS = { follow: false, withFolders: true };

/** How some files are found. Their paths are relative to `folder`. */
export interface FileSource {
  readonly folder: string;
  /** The absolute paths at or below which they all lie. */
  bases(): readonly string[];
  /** Comes before `find`, whenever files may have come or gone. */
  prepare?(): Promise<void>;
  find(listings?: Listings): FoundFiles;
}

interface InputOptions {
  onLargeNodeModules?(folder: string): void;
  /** Gives more files by path. Some may be missing. A folder, such as a submodule, stands for all in it. */
  listMore?(): Promise<readonly string[]>;
}

/** Files that are read: links are followed, and folders do not count. */
export function inputsIn(declared: FolderGlobs, { onLargeNodeModules, listMore }: InputOptions = {}): FileSource {
  const { folder, globs } = declared;
  const listed = { paths: [] as readonly string[], inFolder: ALL_BUT_PACKAGES };
  return {
    folder,
    bases: () => listMore ? [folder, ...declared.bases] : declared.bases,
    prepare: listMore && (async () => void (listed.paths = await listMore())),
    find: (listings) => search(folder, globs, { ...AS_INPUTS, listings, onLargeNodeModules }, listed),
  };
}

/** Files that are written: links and folders count as such. */
export function outputsIn(declared: FolderGlobs): FileSource {
  const { folder, globs } = declared;
  return {
    folder,
    bases: () => declared.bases,
    find: (listings) => search(folder, globs, { ...AS_OUTPUTS, listings }),
  };
}

/**
 * Files that are read, given by path. Some may be missing. A folder, such as a submodule, stands for all in it.
 * `within` is a folder that holds them all.
 */
export function inputsAt(folder: string, list: () => Promise<readonly string[]>, within?: string): FileSource {
  let paths: readonly string[] = [];
  const prepare = async () => {
    paths = await list();
  };
  const find = (listings?: Listings) =>
    search(folder, NO_GLOBS, { ...AS_INPUTS, listings }, { paths, inFolder: ALL_BUT_PACKAGES });
  return { folder, bases: () => within ? [within] : paths.map((path) => join(folder, path)), prepare, find };
}

/** Some files, and the latest snapshot of them, which is taken again only if they may have changed. */
export class FileSet {
  #footprint?: Footprint;
  #latest?: { moment: number; readonly snapshot: Promise<Snapshot> };

  /** `known` is an earlier snapshot, which saves reading the files that have not changed since. */
  constructor(private readonly view: FileView, readonly source: FileSource, private known: Snapshot = Snapshot.EMPTY) {}

  get footprint(): Footprint {
    return this.#footprint ??= footprintOf(this.source.bases());
  }

  /** Whether `snapshot` would give its last answer again, without a look. */
  get isCurrent(): boolean {
    if (!this.#latest || !this.view.isCurrent(this.#latest.moment, () => this.footprint)) return false;
    this.#latest.moment = this.view.now();
    return true;
  }

  find(): FoundFiles {
    return this.source.find(this.view.listings);
  }

  snapshot(): Promise<Snapshot> {
    if (!this.isCurrent) this.#latest = { moment: this.view.now(), snapshot: this.#look() };
    return this.#latest!.snapshot;
  }

  /** Takes the word of whoever has just written the files. */
  assume(snapshot: Snapshot): void {
    this.known = snapshot;
    this.#latest = { moment: this.view.now(), snapshot: Promise.resolve(snapshot) };
  }

  async #look(): Promise<Snapshot> {
    if (this.source.prepare) await this.source.prepare();
    this.known = await this.known.updated(this.source.folder, this.find());
    return this.known;
  }
}
