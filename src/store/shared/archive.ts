// A download, as the entries of the archive in it.
import { joined } from "../../core/bytes.ts";
import { ignore } from "../../core/wait.ts";
import { loadPackage } from "../../runtime/load_package.ts";
import { BadBlob } from "./manifest.ts";
import { ServerFailure } from "./refusal.ts";

export type Bytes = Uint8Array<ArrayBuffer>;

export interface ArchiveEntry {
  readonly header: { readonly name: string; readonly size: number; readonly type?: string };
  readonly body: AsyncIterable<Bytes> | Iterable<Bytes>;
}

/** Each piece of a download is unpacked at once, and may grow a thousandfold. */
const PIECE_BYTES = 16 << 10;
/** An archive up to this size is read in one go. Streams would cost more than all the rest of its restore. */
const MOST_BUFFERED_BYTES = 1 << 20;
/** gzip allows any number of empty blocks, which would pass for progress. No packer writes this much in vain. */
const MOST_FRUITLESS_BYTES = 128 << 10;

let tar: ReturnType<typeof loadPackage<"modern-tar">> | undefined;

export class ArchiveReader {
  /** How far the download is ahead of what it has unpacked to. */
  #fruitlessBytes = 0;

  /** `limit` is how much may be unpacked, so that a small blob cannot fill the memory or the disk. */
  constructor(public limit: number) {}

  /** Each entry's body must be read before the next entry. The end comes only if the blob was whole. */
  async *entries(blob: AsyncIterable<Bytes>): AsyncGenerator<ArchiveEntry> {
    tar ??= loadPackage("modern-tar");
    const { createTarDecoder, unpackTar } = await tar;
    const chunks = this.#unpacked(blob);
    const start: Bytes[] = [];
    for (let size = 0; size <= MOST_BUFFERED_BYTES; size += start.at(-1)!.length) {
      const { done, value } = await chunks.next();
      if (done) {
        const entries = await unpackTar(joined(start), { strict: true });
        return yield* entries.map(({ header, data }) => ({ header, body: data ? [data] : [] }));
      }
      start.push(value);
    }
    yield* ReadableStream.from(resumed(start, chunks)).pipeThrough(createTarDecoder({ strict: true }));
  }

  async *#unpacked(blob: AsyncIterable<Bytes>): AsyncGenerator<Bytes> {
    const { readable, writable } = new DecompressionStream("gzip");
    const writer = writable.getWriter();
    this.#feed(blob, writer).catch((error) => writer.abort(error)).catch(ignore);
    let total = 0;
    for await (const chunk of readable) {
      total += chunk.length;
      this.#fruitlessBytes = Math.max(0, this.#fruitlessBytes - 2 * chunk.length);
      if (total > this.limit) throw new BadBlob("holds more than its manifest says");
      yield chunk;
    }
  }

  async #feed(blob: AsyncIterable<Bytes>, writer: WritableStreamDefaultWriter<BufferSource>): Promise<void> {
    for await (const chunk of blob) {
      for (let start = 0; start < chunk.length; start += PIECE_BYTES) {
        const piece = chunk.subarray(start, start + PIECE_BYTES);
        this.#fruitlessBytes += piece.length;
        if (this.#fruitlessBytes > MOST_FRUITLESS_BYTES) {
          throw new ServerFailure("it sends data that unpacks to nothing");
        }
        await writer.write(piece);
      }
    }
    await writer.close();
  }
}

async function* resumed(start: Bytes[], rest: AsyncIterable<Bytes>): AsyncGenerator<Bytes> {
  yield* start.splice(0);
  yield* rest;
}
