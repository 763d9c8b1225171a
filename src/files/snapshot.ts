import { join } from "../core/path.ts";
import { type FileInfo, stampOf } from "./file_info.ts";
import type { FoundFiles } from "./found_files.ts";
import { hashFile, hashText } from "./hash.ts";
import { byPath, isItems, type Item, listing, withoutUmask } from "./items.ts";

const FILES_AT_ONCE = 4;

/** What is needed of a snapshot as long as its files have not changed. */
export interface Summary {
  readonly digest: string;
  readonly stamp: string;
}

/** Some files as they were at one moment. */
export class Snapshot {
  static readonly EMPTY: Snapshot = Snapshot.of([]);
  #items?: readonly Item[];
  #digest?: string;

  /** `stamp` is that of all the files together, or empty if one of them was too young to have one. */
  private constructor(private readonly load: () => readonly Item[], readonly stamp: string, digest?: string) {
    this.#digest = digest;
  }

  static of(items: readonly Item[], stamp = ""): Snapshot {
    return new Snapshot(() => items, stamp);
  }

  /** One from the state, whose items are parsed only if they are needed. Either part may be missing or damaged. */
  static stored(summary: unknown, load: () => unknown): Snapshot {
    const { digest, stamp } = Object(summary);
    const loadItems = () => [load()].find(isItems) ?? [];
    const isWhole = typeof digest === "string" && typeof stamp === "string";
    return isWhole ? new Snapshot(loadItems, stamp, digest) : new Snapshot(loadItems, "");
  }

  /** Sorted by path. */
  get items(): readonly Item[] {
    return this.#items ??= this.load();
  }

  /** Equal for snapshots with the same paths and contents, under any umask. */
  get digest(): string {
    return this.#digest ??= hashText(listing(this.items, withoutUmask));
  }

  get summary(): Summary {
    return { digest: this.digest, stamp: this.stamp };
  }

  /** A snapshot of `files`, which is this very one if nothing differs. Only files with other metadata are read. */
  async updated(folder: string, files: FoundFiles): Promise<Snapshot> {
    const wholeStamp = files.stamp;
    if (wholeStamp === this.stamp) return this;
    const items = await describe(folder, files, this.items);
    const stamp = files.byPath.values().every((info) => files.isSettled(info)) ? wholeStamp : "";
    const isSame = items.length > 0 && items.length === this.items.length &&
      items.every((item, i) => isSameItem(item, this.items[i]));
    return isSame && stamp === this.stamp ? this : Snapshot.of(items, stamp);
  }
}

async function describe(folder: string, files: FoundFiles, earlier: readonly Item[]): Promise<Item[]> {
  const unread = new Map(files.byPath);
  const items = earlier.filter(([path, , stamp]) => unread.has(path) && stamp === stampOf(unread.get(path)!));
  for (const [path] of items) unread.delete(path);
  const queue = unread.entries();
  const readOn = async () => {
    for (const [path, info] of queue) {
      const stamp = info.isFile && files.isSettled(info) ? stampOf(info) : "";
      const content = contentOf(join(folder, path), info);
      items.push([path, typeof content === "string" ? content : await content, stamp]);
    }
  };
  await Promise.all(Array.from({ length: Math.min(FILES_AT_ONCE, unread.size) }, readOn));
  return items.sort(byPath);
}

function isSameItem(a: Item, b: Item): boolean {
  return a[0] === b[0] && a[1] === b[1] && a[2] === b[2];
}

/** Only a large file is waited for. */
function contentOf(file: string, info: FileInfo): string | Promise<string> {
  const mode = (info.mode & 0o777).toString(8);
  if (info.isFile) {
    const digest = hashFile(file, info.size);
    const spelled = (digest: string) => ["file", mode, digest].join(" ");
    return typeof digest === "string" ? spelled(digest) : digest.then(spelled);
  }
  if (info.isSymlink) return `link ${Deno.readLinkSync(file)}`;
  return info.isDirectory ? `folder ${mode}` : "other";
}
