import { dirname, isWindows, join, relative, resolve } from "../core/path.ts";
import type { Cache } from "./cache.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { inspect, stampOf } from "../files/file_info.ts";
import { hashBytes, hashFile } from "../files/hash.ts";
import { byPath, contentsByPath, digestOf, type Item, kindOf, modeOf, targetOf, withoutUmask } from "../files/items.ts";
import { type Flaw, parentsOf, staysInside, SymlinkCheck } from "./output_paths.ts";
import { ADOPTED, isAdopted, type OutputsSeen } from "./ownership.ts";
import type { Own } from "./record.ts";
import { discard } from "./state.ts";
import type { Copy, StoredResult } from "./stored_result.ts";

export interface OutputRules {
  readonly outputs: FolderGlobs;
  /** Whether they are all declared to be the duty's own. */
  readonly clean: boolean;
  /** Whether an absolute path is one that must be left alone, whatever the globs say. */
  isPrecious(path: string): boolean;
}

/** The steps that turn a duty's present outputs into stored ones. They replace or delete its own files only. */
export class Restore implements Disposable {
  readonly #folder: string;
  readonly #present: Map<string, string>;
  readonly #wanted: Map<string, string>;
  readonly #toRemove: Item[];
  readonly #toPlace: Item[];
  readonly #copies = new Map<string, Copy>();
  readonly #drafts: string[] = [];

  /** `writer` marks the arguments of this run. */
  constructor(
    private readonly cache: Cache,
    private readonly rules: OutputRules,
    private readonly stored: StoredResult,
    private readonly current: OutputsSeen,
    private readonly writer: string,
  ) {
    this.#folder = rules.outputs.folder;
    this.#present = contentsByPath(current.snapshot.items);
    this.#wanted = contentsByPath(stored.items);
    this.#toRemove = current.snapshot.items.filter(([path]) => !this.#canStay(path));
    this.#toPlace = stored.items.filter(([path]) => !this.#canStay(path));
  }

  /** What forbids the restore, if anything. */
  get obstacle(): Flaw | undefined {
    const way = new SymlinkCheck(this.#folder);
    const removed = new Set(this.#toRemove.map(([path]) => path));
    const isCutOff = ([path]: Item) => {
      const obstacle = way.obstacleTo(path);
      return obstacle !== undefined && (this.#present.has(path) || !removed.has(obstacle));
    };
    const cutOff = this.current.snapshot.items.find(isCutOff) ?? this.#toPlace.find(isCutOff);
    if (cutOff) return { path: cutOff[0], problem: "lies behind a link or a file" };
    const held = this.#toRemove.find((item) => this.#mustGoButCannot(item));
    if (held) return { path: held[0], problem: "holds something that is not an output" };
    const kept = this.#toRemove.find(([path]) => !this.#mayRemove(path))?.[0];
    if (kept === undefined) return undefined;
    const mark = this.current.own.get(kept);
    if (isAdopted(mark)) return { path: kept, problem: "was there before" };
    return { path: kept, problem: mark === undefined ? "is not its own" : "comes from other arguments" };
  }

  get toPlace(): readonly Item[] {
    return this.#toPlace;
  }

  /** Reads and checks every copy that is needed. It throws if one is damaged, and has then touched no output. */
  async prepare(): Promise<void> {
    for (const [path, content] of this.#toPlace) {
      if (kindOf(content) !== "file") continue;
      const copy = this.stored.copyOf(content);
      const ready = typeof copy === "string" ? await this.#draftOf(copy) : copy;
      this.#copies.set(path, ready);
      if (typeof ready !== "string" && this.stored.checkedPack) continue;
      const digest = typeof ready === "string" ? hashFile(ready, Deno.statSync(ready).size) : hashBytes(ready);
      if (await digest !== digestOf(content)) throw new Error(`the copy of ${path} is damaged`);
    }
  }

  /** Writes, without a pause in which other code could run. Returns the outputs as they then are, and the own ones. */
  apply(): { items: Item[]; own: Own } {
    const edited = this.#toRemove.find(([path]) => this.#isEdited(path));
    if (edited) throw new Error(`${edited[0]} changed during the restore`);
    const left = this.#toRemove.toReversed().filter((item) => !this.#remove(item));
    const folders = new Set<string>();
    for (const item of this.#toPlace) this.#place(item, folders);
    // Last, and from the inside out, since a folder's mode may forbid writing into it.
    for (const [path, content] of this.#toPlace.toReversed()) {
      if (kindOf(content) === "folder") setMode(join(this.#folder, path), content);
    }
    const stayed = [...left, ...this.current.snapshot.items.filter(([path]) => this.#canStay(path))];
    const placed = new Set(this.#toPlace.map(([path]) => path));
    const items = [...stayed.filter(([path]) => !placed.has(path)), ...this.#toPlace];
    const own = items.filter(([path]) => placed.has(path) || this.#isOwn(path));
    return { items: items.sort(byPath), own: new Map(own.map(([path]) => [path, this.#markOf(path)])) };
  }

  [Symbol.dispose](): void {
    this.#drafts.forEach(discard);
  }

  /** A mode that differs only by the umask is mended in own files, and left alone in those of others. */
  #canStay(path: string): boolean {
    const present = this.#present.get(path);
    const wanted = this.#wanted.get(path);
    if (present === undefined || wanted === undefined) return false;
    return present === wanted || (!this.#isOwn(path) && withoutUmask(present) === withoutUmask(wanted));
  }

  #isOwn(path: string): boolean {
    return this.rules.clean || this.current.own.has(path);
  }

  #markOf(path: string): string {
    const mark = this.current.own.get(path);
    return isAdopted(mark) ? mark : this.writer;
  }

  /** What a run with other arguments has added, such as another target's build, is not this one's to delete. */
  #mayRemove(path: string): boolean {
    const target = join(this.#folder, path);
    if (!staysInside(relative(this.cache.root, target), 0) || this.rules.isPrecious(target)) return false;
    if (this.rules.clean) return true;
    const [mark, wanted] = [this.current.own.get(path), this.#wanted.get(path)];
    if (wanted === undefined || mark === undefined) return mark === this.writer;
    return !isAdopted(mark) || (mark !== ADOPTED && kindOf(wanted) === kindOf(this.#present.get(path)!));
  }

  /** Whether it is a folder in the place of a file, or inside such a one, with an entry that the globs do not match. */
  #mustGoButCannot([path, content]: Item): boolean {
    const isFileWanted = (name: string) => kindOf(this.#wanted.get(name) ?? "folder") !== "folder";
    if (kindOf(content) !== "folder" || ![...parentsOf(path), path].some(isFileWanted)) return false;
    return [...Deno.readDirSync(join(this.#folder, path))].some(({ name }) => !this.#present.has(`${path}/${name}`));
  }

  #isEdited(path: string): boolean {
    const now = inspect(join(this.#folder, path), false);
    return !now || (!now.isDirectory && stampOf(now) !== stampOf(this.current.files.byPath.get(path)!));
  }

  /** Says whether it is gone. A folder stays if it still holds something, such as a file that the globs exclude. */
  #remove([path, content]: Item): boolean {
    const target = join(this.#folder, path);
    if (kindOf(content) === "folder" && [...Deno.readDirSync(target)].length > 0) return false;
    Deno.removeSync(target);
    return true;
  }

  /** It only creates, so it can neither overwrite a file nor write through a link. */
  #place([path, content]: Item, folders: Set<string>): void {
    for (const folder of kindOf(content) === "folder" ? [...parentsOf(path), path] : parentsOf(path)) {
      if (!folders.has(folder)) makeFolder(join(this.#folder, folder));
      folders.add(folder);
    }
    const target = join(this.#folder, path);
    const copy = this.#copies.get(path);
    if (typeof copy === "string") moveIntoPlace(copy, target, content);
    else if (copy) Deno.writeFileSync(target, copy, { createNew: true, mode: modeOf(content) });
    else if (kindOf(content) === "link") this.#link(target, targetOf(content));
  }

  /** Windows has to be told what a link leads to, which may not be in place yet. */
  #link(path: string, to: string): void {
    const target = resolve(dirname(path), to);
    const isWanted = ([name, content]: Item) => kindOf(content) === "folder" && join(this.#folder, name) === target;
    const isFolder = isWindows && (inspect(target, true)?.isDirectory || this.#toPlace.some(isWanted));
    Deno.symlinkSync(to, path, { type: isFolder ? "dir" : "file" });
  }

  async #draftOf(copy: string): Promise<string> {
    const draft = this.cache.state.temporary();
    this.#drafts.push(draft);
    await Deno.copyFile(copy, draft);
    return draft;
  }
}

function makeFolder(path: string): void {
  try {
    Deno.mkdirSync(path);
  } catch (error) {
    if (!inspect(path, false)?.isDirectory) throw error;
  }
}

function moveIntoPlace(draft: string, target: string, content: string): void {
  if (inspect(target, false)) throw new Error(`${target} is in the way`);
  setMode(draft, content);
  Deno.renameSync(draft, target);
}

function setMode(path: string, content: string): void {
  if (!isWindows) Deno.chmodSync(path, modeOf(content));
}
