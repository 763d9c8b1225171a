// The outputs that a fingerprint led to, as they are kept in `outputs/`, or in `passes/` if there are none. Small files
// share one `pack`, since making a file costs far more than filling it. The others lie under their digests.
import { joined } from "../core/bytes.ts";
import { resolve, stat } from "../core/path.ts";
import { isPlainObject } from "../core/shape.ts";
import { readOrEmpty } from "../core/text_file.ts";
import { hashText } from "../files/hash.ts";
import { digestOf, isItems, type Item, kindOf, listing, modeOf } from "../files/items.ts";
import { isSuccess, type Success } from "./record.ts";
import { discard, FORMAT, onDisk, parseState, replace, type State } from "./state.ts";

const MOST_PACKED_FILE_BYTES = 128 << 10;
const MOST_PACK_BYTES = 4 << 20;

/** Where each packed file lies in the pack, by its digest. */
type Packed = Record<string, readonly [start: number, end: number]>;

/** A file's bytes, or the path of a file that holds them. */
export type Copy = Uint8Array<ArrayBuffer> | string;

export function isFileContent(content: string): boolean {
  return /^file [0-7]{1,3} [\da-f]{64}\+?$/.test(content);
}

/** What some files count for against the cache's limit. */
export function storedSize(sizes: readonly number[]): number {
  return sizes.reduce((sum, size) => sum + onDisk(size), 0);
}

export class StoredResult {
  #pack?: Uint8Array<ArrayBuffer>;

  /** `checkedPack` is the pack, if it is at hand and its files are known to match their digests. */
  constructor(
    private readonly folder: string,
    readonly items: readonly Item[],
    readonly success: Success,
    private readonly packed: Packed,
    readonly checkedPack?: Uint8Array<ArrayBuffer>,
    private readonly knownLog?: string,
  ) {
    this.#pack = checkedPack;
  }

  /** Stored state is input like any other: it may be damaged, or have come with a cloned repository. */
  static read(state: State, fingerprint: string): StoredResult | undefined {
    const folder = state.path(stat(state.path("outputs", fingerprint)) ? "outputs" : "passes", fingerprint);
    const { outputs, digest, success, packed } = parseState(readOrEmpty(`${folder}/manifest.json`)) ?? {};
    const isWhole = isItems(outputs) && digest === hashText(listing(outputs)) && isSuccess(success);
    return isWhole && isPlainObject(packed) ? new StoredResult(folder, outputs, success, packed as Packed) : undefined;
  }

  static forget(state: State, fingerprint: string): void {
    for (const area of ["outputs", "passes"] as const) discard(state.writable(area, fingerprint));
  }

  /** Takes the place of a result, so that none from elsewhere stands for a run that has failed here. */
  static markFailed(state: State, fingerprint: string): void {
    StoredResult.forget(state, fingerprint);
    state.write("outputs", fingerprint, "failed");
  }

  static hasFailed(state: State, fingerprint: string): boolean {
    return stat(state.path("outputs", fingerprint))?.isFile === true;
  }

  copyOf(content: string): Copy {
    if (!isFileContent(content)) throw new Error("an output is neither a file, a folder nor a link");
    const range = this.packed[digestOf(content)];
    if (!range) return `${this.folder}/${digestOf(content)}`;
    this.#pack ??= Deno.readFileSync(`${this.folder}/pack`);
    return this.#pack.subarray(range[0], range[1]);
  }

  /** What its run has printed. */
  get log(): string {
    return this.knownLog ?? readOrEmpty(`${this.folder}/log`);
  }

  /** Marks it as used. */
  touch(): void {
    const now = new Date();
    Deno.utimeSync(this.folder, now, now);
  }
}

/** A result on its way into the store. Nothing of it shows until `commit`. */
export class ResultDraft implements Disposable {
  readonly #folder: string;
  readonly #sizes = new Map<string, number>();
  readonly #packed: Packed = {};
  readonly #pieces: Uint8Array<ArrayBuffer>[] = [];
  #packSize = 0;
  #isCommitted = false;

  constructor(private readonly state: State) {
    this.#folder = state.temporary();
    Deno.mkdirSync(this.#folder);
  }

  /** Copies the files of a snapshot. */
  async addFiles(folder: string, items: readonly Item[], sizeOf: (path: string) => number): Promise<void> {
    for (const [path, content] of items) {
      const digest = digestOf(content);
      if (kindOf(content) !== "file" || this.has(digest)) continue;
      if (this.packs(sizeOf(path))) this.pack(digest, Deno.readFileSync(resolve(folder, path)));
      else await Deno.copyFile(resolve(folder, path), this.reserve(digest, sizeOf(path)));
    }
  }

  has(digest: string): boolean {
    return this.#sizes.has(digest);
  }

  /** Whether a file of this size belongs in the pack. */
  packs(size: number): boolean {
    return size <= MOST_PACKED_FILE_BYTES && this.#packSize + size <= MOST_PACK_BYTES;
  }

  pack(digest: string, bytes: Uint8Array<ArrayBuffer>): void {
    this.#sizes.set(digest, bytes.length);
    this.#packed[digest] = [this.#packSize, this.#packSize + bytes.length];
    this.#pieces.push(bytes);
    this.#packSize += bytes.length;
  }

  /** The path to which the caller writes a file that is not packed. */
  reserve(digest: string, size: number): string {
    this.#sizes.set(digest, size);
    return `${this.#folder}/${digest}`;
  }

  /** The result that it returns takes what was packed to have been checked. */
  commit(fingerprint: string, items: readonly Item[], success: Success, log: string): StoredResult {
    const outputs = items.map(([path, content]): Item => [path, content, ""]);
    const manifest = { version: FORMAT, digest: hashText(listing(outputs)), outputs, success, packed: this.#packed };
    const text = JSON.stringify(manifest);
    const bytes = storedSize([text.length, ...log ? [log.length] : [], ...this.#sizes.values()]);
    const pack = joined(this.#pieces);
    if (this.#pieces.length > 0) Deno.writeFileSync(`${this.#folder}/pack`, pack, packMode(items));
    if (log) Deno.writeTextFileSync(`${this.#folder}/log`, log);
    Deno.writeTextFileSync(`${this.#folder}/manifest.json`, `${text.slice(0, -1)},"bytes":${bytes}}`);
    const path = this.state.writable(items.length > 0 ? "outputs" : "passes", fingerprint);
    if (StoredResult.hasFailed(this.state, fingerprint)) StoredResult.forget(this.state, fingerprint);
    replace(path, this.#folder);
    this.state.growth += bytes;
    this.#isCommitted = true;
    return new StoredResult(path, outputs, success, this.#packed, pack, log);
  }

  [Symbol.dispose](): void {
    if (!this.#isCommitted) discard(this.#folder);
  }
}

/** A file that others may not read must not be readable in the pack either. */
function packMode(items: readonly Item[]): { mode?: number } {
  const isPrivate = items.some(([, content]) => kindOf(content) !== "link" && (modeOf(content) & 0o044) !== 0o044);
  return isPrivate ? { mode: 0o600 } : {};
}
