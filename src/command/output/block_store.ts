export const BLOCK_BYTES: number = 64 * 2 ** 10;
/** What all commands together keep in memory, beyond the block that each stream is filling. */
const MEMORY_BYTES = 64 * 2 ** 20;

/** A full block: its bytes, or its position in the file. */
export type Block = Uint8Array | number;

/**
 * Keeps full blocks of output: in memory while there is room, and then in one temporary file. That file loses its name
 * as soon as it is open, so that it cannot outlive duty, however duty ends.
 */
class BlockStore {
  #inMemory = 0;
  #file?: Deno.FsFile;
  #fileBytes = 0;
  #gaps: number[] = [];

  /** If the result is not `bytes`, the caller may fill them again. */
  keep(bytes: Uint8Array): Block {
    const position = this.#inMemory < MEMORY_BYTES ? undefined : this.#spill(bytes);
    if (position === undefined) this.#inMemory += BLOCK_BYTES;
    return position ?? bytes;
  }

  read(block: Block): Uint8Array {
    if (typeof block !== "number") return block;
    const bytes = new Uint8Array(BLOCK_BYTES);
    this.#file!.seekSync(block, Deno.SeekMode.Start);
    for (let done = 0; done < BLOCK_BYTES;) {
      const count = this.#file!.readSync(bytes.subarray(done));
      if (!count) throw new Deno.errors.UnexpectedEof("the temporary file of the commands' output was cut short");
      done += count;
    }
    return bytes;
  }

  release(block: Block): void {
    if (typeof block === "number") this.#gaps.push(block);
    else this.#inMemory -= BLOCK_BYTES;
    if (!this.#file || this.#gaps.length * BLOCK_BYTES < this.#fileBytes) return;
    this.#file.close();
    this.#file = undefined;
    this.#fileBytes = 0;
    this.#gaps = [];
  }

  /** Without a temporary folder, or with a full one, the block stays in memory: no output is lost. */
  #spill(bytes: Uint8Array): number | undefined {
    const position = this.#gaps.at(-1) ?? this.#fileBytes;
    try {
      this.#file ??= openNamelessFile();
      this.#file.seekSync(position, Deno.SeekMode.Start);
      for (let done = 0; done < bytes.length;) done += this.#file.writeSync(bytes.subarray(done));
    } catch {
      return undefined;
    }
    if (this.#gaps.pop() === undefined) this.#fileBytes += BLOCK_BYTES;
    return position;
  }
}

export const BLOCKS: BlockStore = new BlockStore();

function openNamelessFile(): Deno.FsFile {
  const path = Deno.makeTempFileSync({ prefix: "duty-output-" });
  try {
    return Deno.openSync(path, { read: true, write: true });
  } finally {
    Deno.removeSync(path);
  }
}
