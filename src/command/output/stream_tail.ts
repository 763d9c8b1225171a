import { NOTHING } from "../../core/bytes.ts";
import { type Block, BLOCK_BYTES, BLOCKS } from "./block_store.ts";

/** A result may be read at any time, so its blocks are given back only when it is gone. */
const abandoned = new FinalizationRegistry<Map<number, Block>>((blocks) => {
  for (const block of blocks.values()) BLOCKS.release(block);
});

/** The newest `limit` bytes of one stream. Positions count from the stream's very first byte. */
export class StreamTail {
  /** How many bytes the stream has had. */
  end = 0;
  readonly #full = new Map<number, Block>();
  #filling = NOTHING;
  #isRegistered = false;

  constructor(private readonly limit: number) {}

  /** The position of the oldest byte that is kept, and so how many were dropped. */
  get start(): number {
    return Math.max(0, this.end - this.limit);
  }

  add(bytes: Uint8Array): void {
    const firstKept = Math.floor(this.start / BLOCK_BYTES);
    for (let rest = bytes; rest.length > 0;) {
      const part = rest.subarray(0, BLOCK_BYTES - this.end % BLOCK_BYTES);
      this.#fill(part);
      rest = rest.subarray(part.length);
    }
    for (let index = firstKept; index < Math.floor(this.start / BLOCK_BYTES); index++) {
      BLOCKS.release(this.#full.get(index)!);
      this.#full.delete(index);
    }
  }

  /** What is kept between two positions, piece by piece. */
  *read(from: number, to: number): Generator<Uint8Array> {
    for (let position = Math.max(from, this.start); position < to;) {
      const block = this.#full.get(Math.floor(position / BLOCK_BYTES)) ?? this.#filling;
      const offset = position % BLOCK_BYTES;
      const piece = BLOCKS.read(block).subarray(offset, offset + to - position);
      position += piece.length;
      yield piece;
    }
  }

  #fill(part: Uint8Array): void {
    const used = this.end % BLOCK_BYTES;
    if (used + part.length > this.#filling.length) {
      const larger = new Uint8Array(Math.min(BLOCK_BYTES, 2 * (this.end + part.length)));
      larger.set(this.#filling.subarray(0, used));
      this.#filling = larger;
    }
    this.#filling.set(part, used);
    this.end += part.length;
    if (this.end % BLOCK_BYTES === 0) this.#putAway();
  }

  #putAway(): void {
    const block = BLOCKS.keep(this.#filling);
    if (block === this.#filling) this.#filling = NOTHING;
    this.#full.set(this.end / BLOCK_BYTES - 1, block);
    if (!this.#isRegistered) abandoned.register(this, this.#full);
    this.#isRegistered = true;
  }
}
