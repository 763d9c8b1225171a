import { attempt, isMissing } from "../core/error.ts";
import { join, realPath, shorten } from "../core/path.ts";
import { ignore } from "../core/wait.ts";
import { type FileInfo, infoInRow, inspect, isFileRow, readRow, ROW_LENGTH } from "./file_info.ts";
import { FoundFiles } from "./found_files.ts";
import type { Wanted, WantedInFolder } from "./wanted.ts";

/** How many entries below a `node_modules` are worth a hint. */
const MANY_ENTRIES = 1000;

/** The entries of a folder, and the metadata of those that someone has asked about. */
interface Listing {
  readonly entries: readonly Deno.DirEntry[];
  readonly rows: Float64Array;
  positions?: Map<string, number>;
}

/** Listings by the folder's path. Searches that share one read each folder, and ask about each file, only once. */
export type Listings = Map<string, Listing>;

export interface SearchOptions {
  /** Makes a link count as what it points to. A link to a folder that has been searched already stays a link. */
  readonly follow: boolean;
  readonly withFolders: boolean;
  readonly listings?: Listings;
  /** Is told of a large `node_modules` that the search has been through. */
  onLargeNodeModules?(folder: string): void;
  readonly observer?: SearchObserver;
}

/** Hears where a later search could find something else. Paths are absolute, with their links unresolved. */
export interface SearchObserver {
  onFolder?(path: string): void;
  /** A path at which the search starts, which may be missing, or a link that it follows. */
  onLead?(path: string): void;
  /** The search passes over it. Without an observer it would fail. */
  onUnreadable(path: string, error: unknown): void;
}

interface Folder {
  readonly path: string;
  readonly absolute: string;
  readonly globs: WantedInFolder;
}

/** What the globs match, by path relative to `root`. */
export function walk(root: string, globs: Wanted, follow: boolean): ReadonlyMap<string, FileInfo> {
  return search(root, globs, { follow, withFolders: true }).byPath;
}

/** The same, less what cannot be read. */
export function walkLeniently(root: string, globs: Wanted, follow: boolean): ReadonlyMap<string, FileInfo> {
  return search(root, globs, { follow, withFolders: true, observer: { onUnreadable: ignore } }).byPath;
}

/** Files that are given by path, and may be missing. A folder among them stands for what `inFolder` matches in it. */
export interface Listed {
  readonly paths: readonly string[];
  readonly inFolder: Wanted;
}

export function search(root: string, globs: Wanted, options: SearchOptions, listed?: Listed): FoundFiles {
  const search = new Search(options);
  if (listed) search.addListed(root, listed);
  for (const base of globs.bases) search.startAt(base, join(root, base), globs);
  search.followLinks();
  return search.found;
}

class Search {
  readonly found = new FoundFiles();
  /** A watch outlives the folder that it was started in. */
  readonly #cwd = attempt(Deno.cwd);
  readonly #searched: Folder[] = [];
  readonly #links: Folder[] = [];
  /** For a path that is in no listing. */
  readonly #row = new Float64Array(ROW_LENGTH);
  /** The real folders that have been searched, and for what. It is kept only once there is a link to follow. */
  #seen?: Set<string>;
  #inNodeModules = 0;

  constructor(private readonly options: SearchOptions) {}

  startAt(path: string, absolute: string, globs: Wanted): void {
    const info = this.#inspect(path, absolute, this.options.follow, path !== "" && globs.matches(path));
    // A folder that a glob names is entered even if it is a link, or nothing in it would ever be looked at.
    const isFolder = (info?.isSymlink ? inspect(absolute, true) : info)?.isDirectory;
    const inside = isFolder && globs.inside(path);
    if (inside) this.#search({ path, absolute, globs: inside });
  }

  addListed(root: string, { paths, inFolder }: Listed): void {
    let folder: { prefix: string; short: string; listing?: Listing } | undefined;
    for (const path of paths) {
      const prefix = path.slice(0, path.lastIndexOf("/") + 1);
      if (folder?.prefix !== prefix) {
        const absolute = join(root, prefix.slice(0, -1));
        const short = this.#cwd ? shorten(`${absolute}/`, this.#cwd) : `${absolute}/`;
        folder = { prefix, short, listing: this.options.listings?.get(absolute) };
      }
      if (this.#addPlainFile(prefix, path.slice(prefix.length), folder.short, folder.listing)) continue;
      const absolute = join(root, path);
      const info = this.#inspect(path, absolute, this.options.follow, true);
      if (info?.isDirectory) this.#search({ path, absolute, globs: inFolder.inside("")! });
    }
  }

  /** Says whether it was one. Where another search has listed its folder, the two share its metadata. */
  #addPlainFile(prefix: string, name: string, shortPrefix: string, listing?: Listing): boolean {
    const [rows, at] = (listing && rowIn(listing, name)) ?? [this.#row.fill(0), 0];
    if (rows[at] === 0) attempt(() => readRow(shortPrefix + name, false, rows, at));
    if (isFileRow(rows, at)) this.found.add(prefix, name, rows, at);
    return isFileRow(rows, at);
  }

  /** Links come last and in order, so that a file is known by its plainest path, on any file system. */
  followLinks(): void {
    while (this.#links.length > 0) {
      this.#seen ??= new Set(this.#searched.map(identityOf));
      for (const link of this.#links.splice(0).sort((a, b) => a.path < b.path ? -1 : 1)) {
        if (!this.#search(link)) this.#inspect(link.path, link.absolute, false, true);
      }
    }
  }

  /** Says whether the folder was new. */
  #search(folder: Folder): boolean {
    if (!this.#isNew(folder)) return false;
    this.options.observer?.onFolder?.(folder.absolute);
    const { entries, rows } = this.#list(folder);
    this.#count(folder.path, entries.length);
    const { follow, withFolders } = this.options;
    const prefix = folder.path === "" ? "" : `${folder.path}/`;
    const absolutePrefix = `${folder.absolute}/`;
    // The system resolves each name of a path at each call, so a shorter way from the process's folder is quicker.
    const shortPrefix = this.#cwd ? shorten(absolutePrefix, this.#cwd) : absolutePrefix;
    for (let i = 0; i < entries.length; i++) {
      const { name, isDirectory, isSymlink } = entries[i];
      const at = i * ROW_LENGTH;
      if (isSymlink && follow) this.#visitLink(name, prefix + name, absolutePrefix + name, folder.globs);
      else if ((!isDirectory || withFolders) && folder.globs.matches(name)) {
        try {
          if (rows[at] !== 0 || readRow(shortPrefix + name, false, rows, at)) this.found.add(prefix, name, rows, at);
          else checkName(prefix + name);
        } catch (error) {
          this.#passOver(absolutePrefix + name, error);
        }
      }
      const globs = isDirectory && folder.globs.enter(name, false);
      if (!globs || folder.globs.passesOver?.(name, absolutePrefix + name)) continue;
      this.#search({ path: prefix + name, absolute: absolutePrefix + name, globs });
    }
    return true;
  }

  #visitLink(name: string, path: string, absolute: string, outer: WantedInFolder): void {
    const isMatched = outer.matches(name);
    const globs = outer.enter(name, true);
    const info = isMatched || globs ? this.#inspect(path, absolute, true, isMatched) : undefined;
    if (globs && info?.isDirectory) this.#links.push({ path, absolute, globs });
  }

  /** Looks at one path, and adds it to the result if it `isMatched`. */
  #inspect(path: string, absolute: string, follow: boolean, isMatched: boolean): FileInfo | undefined {
    this.options.observer?.onLead?.(absolute);
    try {
      if (!readRow(absolute, follow, this.#row, 0)) return checkName(path);
    } catch (error) {
      return this.#passOver(absolute, error);
    }
    const info = infoInRow(this.#row, 0);
    if (isMatched && (!info.isDirectory || this.options.withFolders)) this.found.add("", path, this.#row, 0);
    return info;
  }

  #isNew(folder: Folder): boolean {
    if (!this.#seen) {
      this.#searched.push(folder);
      return true;
    }
    const identity = identityOf(folder);
    const isNew = !this.#seen.has(identity);
    this.#seen.add(identity);
    return isNew;
  }

  #list(folder: Folder): Listing {
    const listing = this.options.listings?.get(folder.absolute) ?? listingOf(this.#entriesOf(folder));
    this.options.listings?.set(folder.absolute, listing);
    return listing;
  }

  #entriesOf({ path, absolute }: Folder): Deno.DirEntry[] {
    try {
      return [...Deno.readDirSync(absolute)];
    } catch (error) {
      if (!isMissing(error) || path.includes("\ufffd")) {
        this.#passOver(absolute, isMissing(error) ? nameError(path) : error);
      }
      return [];
    }
  }

  #passOver(absolute: string, error: unknown): undefined {
    if (!this.options.observer) throw error;
    this.options.observer.onUnreadable(absolute, error);
  }

  #count(folder: string, entries: number): void {
    if (!this.options.onLargeNodeModules || this.#inNodeModules >= MANY_ENTRIES || !folder.includes("node_modules")) {
      return;
    }
    const nodeModules = /^(.*?\/)??node_modules(?=\/|$)/.exec(folder)?.[0];
    if (!nodeModules) return;
    this.#inNodeModules += entries;
    if (this.#inNodeModules >= MANY_ENTRIES) this.options.onLargeNodeModules(nodeModules);
  }
}

function listingOf(entries: readonly Deno.DirEntry[]): Listing {
  return { entries, rows: new Float64Array(entries.length * ROW_LENGTH) };
}

function rowIn(listing: Listing, name: string): [rows: Float64Array, at: number] | undefined {
  listing.positions ??= new Map(listing.entries.map(({ name }, i) => [name, i]));
  const position = listing.positions.get(name);
  return position === undefined ? undefined : [listing.rows, position * ROW_LENGTH];
}

/** Deno mends such a name when it lists it, and then cannot find the file. */
function checkName(path: string): undefined {
  if (path.includes("\ufffd")) throw nameError(path);
}

function nameError(path: string): Error {
  return new Error(`the name of ${path} is not valid UTF-8`);
}

/** The same folder is searched again only where the globs want other things from it. */
function identityOf({ absolute, globs }: Folder): string {
  return `${globs.key}\0${realPath(absolute) ?? absolute}`;
}
