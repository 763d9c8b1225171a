import { stampOf } from "../files/file_info.ts";
import { FileSet, type FileSource } from "../files/file_set.ts";
import type { FileView } from "../files/file_view.ts";
import type { FoundFiles } from "../files/found_files.ts";
import { hashBytes, hashText } from "../files/hash.ts";
import { type Change, changes, contentsByPath, isItems, type Item, withoutUmask } from "../files/items.ts";
import { Snapshot } from "../files/snapshot.ts";
import type { State } from "./state.ts";
import { StateFile } from "./state_file.ts";

/** How many earlier versions `--why` can compare with. One would not do for a duty that runs less often than others. */
const MOST_VERSIONS = 20;

/** When a change was noticed, and the items that lead back from it. A file that was added has no content. */
type Undo = readonly [time: number, items: readonly Item[]];

/**
 * Files that many duties depend on. A duty's record has only their digest. The group's own file has their stamps and
 * their history, which save time and explain a miss, and so may be lost or outdated without harm.
 */
export class FileGroup {
  readonly files: FileSet;
  /** When a file was last found to have been written. */
  lastWrite = 0;
  readonly #fileName: string;
  readonly #saved?: Snapshot;
  #latest?: Snapshot;
  /** The changes that this process has noticed, the last first. */
  readonly #noticed: Undo[] = [];
  /** How many looks at the files are under way, or have failed. */
  #looks = 0;
  #found?: FoundFiles;
  /** When each file was last found to have been written, whether or not that changed it. */
  readonly #written = new Map<string, number>();

  constructor(private readonly state: State, view: FileView, readonly name: string, key: string, source: FileSource) {
    this.#fileName = `${hashText(key)}.json`;
    this.#saved = savedIn(this.#path);
    this.#latest = this.#saved;
    const find: FileSource["find"] = (listings) => this.#noteWrites(source.find(listings));
    this.files = new FileSet(view, { ...source, find }, this.#saved);
  }

  /** The digest, if it can be had without a look at the files. */
  get knownDigest(): string | undefined {
    return this.#looks === 0 && this.files.isCurrent ? this.#latest?.digest : undefined;
  }

  async digest(): Promise<string> {
    this.#looks++;
    const now = await this.files.snapshot();
    this.#looks--;
    this.#found?.shrink();
    if (this.#latest && this.#latest.digest !== now.digest) {
      const contents = contentsByPath(this.#latest.items);
      const changed = changes(this.#latest.items, now.items, withoutUmask);
      this.#noticed.unshift([preciseTime(), changed.map(({ path }) => [path, contents.get(path) ?? "", ""])]);
    }
    this.#latest = now;
    return now.digest;
  }

  /** What has changed after `time`, as far as that is still known. */
  changesAfter(time: number): Change[] {
    const undone = this.#history.filter(([noticed]) => noticed > time).flatMap(([, items]) => items);
    if (undone.length === 0 || !this.#latest) return [];
    const then = [...contentsByPath([...this.#latest.items, ...undone])].filter(([, content]) => content !== "");
    return changes(then.map(([path, content]) => [path, content, ""]), this.#latest.items, withoutUmask);
  }

  /** The files that a look after `time` has found written. */
  writtenAfter(time: number): string[] {
    return [...this.#written].filter(([, noticed]) => noticed >= time).map(([path]) => path);
  }

  save(): void {
    if (!this.#latest || this.#latest === this.#saved) return;
    const { summary, items } = this.#latest;
    const text = StateFile.format({ group: this.name, summary }, { items, history: this.#history });
    this.state.write("groups", this.#fileName, text);
  }

  #noteWrites(found: FoundFiles): FoundFiles {
    const before = this.#found;
    this.#found = found;
    if (!before || before.stamp === found.stamp) return found;
    for (const [path, info] of found.byPath) {
      if (stampOf(info) !== stampOf(before.byPath.get(path) ?? info)) {
        this.#written.set(path, this.lastWrite = preciseTime());
      }
    }
    return found;
  }

  get #path(): string {
    return this.state.path("groups", this.#fileName);
  }

  get #history(): Undo[] {
    const saved = [new StateFile(this.#path).list("history")].flat().filter((undo) =>
      Array.isArray(undo) && isItems(undo[1])
    );
    return [...this.#noticed, ...saved as Undo[]].slice(0, MOST_VERSIONS);
  }
}

/** Its items are read when they are needed, so that a thousand groups do not keep their files in memory. */
function savedIn(path: string): Snapshot | undefined {
  const summary = new StateFile(path).head()?.summary;
  const items = () => {
    const file = new StateFile(path);
    return Object(file.head()?.summary).digest === Object(summary).digest ? file.list("items") : undefined;
  };
  return summary ? Snapshot.stored(summary, items) : undefined;
}

/** The groups' digests, in one. */
export async function digestOfGroups(
  groups: readonly { readonly knownDigest?: string; digest(moment?: number): Promise<string> }[],
  moment?: number,
): Promise<string> {
  const digests = [];
  for (const group of groups) digests.push(group.knownDigest ?? await group.digest(moment));
  return digests.length <= 1 ? digests.join() : await hashBytes(Uint8Array.fromHex(digests.join("")));
}

export function preciseTime(): number {
  return performance.timeOrigin + performance.now();
}
