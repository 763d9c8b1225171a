import { isSettledAt } from "../core/file_time.ts";
import { isEventsFile } from "../core/own_output.ts";
import { type FileInfo, infoInRow, inoInRow, ROW_LENGTH } from "./file_info.ts";

const FIRST_CAPACITY = 64;

/** The result of a search. */
export class FoundFiles {
  /** The names in order. Where the folder changes, its path comes first, with a closing slash or else empty. */
  readonly #names: string[] = [];
  #prefix = "";
  #rows = new Float64Array(FIRST_CAPACITY * ROW_LENGTH);
  #end = 0;
  readonly #searchTime = Date.now();
  #byPath?: Map<string, FileInfo>;
  #stamp?: string;

  get byPath(): ReadonlyMap<string, FileInfo> {
    return this.#byPath ??= new Map(this.#paths().map((path, i) => [path, infoInRow(this.#rows, i * ROW_LENGTH)]));
  }

  /**
   * The paths and the metadata of all the files in one text, which is far quicker to compare than each file's stamp.
   */
  get stamp(): string {
    const bytes = () => new Uint8Array(this.#rows.buffer, 0, this.#end * Float64Array.BYTES_PER_ELEMENT);
    return this.#stamp ??= `${this.#names.join("\t")} ${bytes().toBase64()}`;
  }

  /** Frees the objects of `byPath`, which are made again if need be. */
  shrink(): void {
    this.#byPath = undefined;
  }

  /** Adds the path `prefix + name`, with the row that starts at `at`. */
  add(prefix: string, name: string, rows: Float64Array, at: number): void {
    if (isEventsFile(name, inoInRow(rows, at))) return;
    if (prefix !== this.#prefix) this.#names.push(prefix);
    this.#prefix = prefix;
    this.#names.push(name);
    if (this.#end === this.#rows.length) {
      this.#rows = new Float64Array(this.#rows.buffer.transferToFixedLength(this.#rows.byteLength * 4));
    }
    for (let i = 0; i < ROW_LENGTH; i++) this.#rows[this.#end++] = rows[at + i];
  }

  /** Whether any later change to the file is sure to change its stamp. */
  isSettled({ ctime }: FileInfo): boolean {
    return isSettledAt(this.#searchTime, ctime);
  }

  *#paths(): Generator<string> {
    let prefix = "";
    for (const name of this.#names) {
      if (name === "" || name.endsWith("/")) prefix = name;
      else yield prefix + name;
    }
  }
}
