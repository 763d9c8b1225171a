import { sleep } from "../../core/wait.ts";
import { NEWLINE, NOTHING } from "../../core/bytes.ts";
import { isRegularFile, reopenStdout } from "./stdout_device.ts";

/** What a channel needs of a standard stream or a file. */
export interface Stream {
  isTerminal(): boolean;
  write(bytes: Uint8Array): Promise<number>;
  writeSync(bytes: Uint8Array): number;
}

export type Data = string | Uint8Array;

const RETRY_MS = 2;
/** A pipe takes this much whole, or not at all. */
const ATOMIC_BYTES = Deno.build.os === "linux" ? 4096 : 512;
/** For more than this, writing piece by piece takes longer than opening stdout anew. */
const BULK_BYTES = 2 * ATOMIC_BYTES;
/** The size of the line buffer that Deno has before stdout. */
const BUFFER_BYTES = 1024;

/**
 * One output stream. Each byte is written once, and a reader that has gone is no error.
 *
 * A Node.js command may leave the shared stream non-blocking, so that a full pipe refuses a write. Deno's stdout then
 * throws without saying how much its buffer took. So it only gets pieces whose fate is certain: whole lines that fit one
 * atomic write, which a refusal leaves unwritten, and parts of a line that fit the buffer, which a refusal leaves there.
 */
export class Channel {
  readonly isTerminal: boolean;
  /** False after a write that left a line unfinished. */
  atLineStart = true;
  /** Whether a command or a duty may have written here by itself since duty last did, which `atLineStart` knows nothing of. */
  hasUnseenOutput = false;
  /** True once nothing more can be written. */
  closed = false;
  /** What closed the channel, unless its reader has just gone. */
  failure?: unknown;
  readonly #stream: Omit<Stream, "isTerminal">;
  readonly #isBuffered: boolean;
  /** A Windows console refuses bytes that are not UTF-8. */
  readonly #repair?: TextDecoder;
  #mustFlush = false;

  constructor(stream: Stream, os: string = Deno.build.os) {
    this.isTerminal = stream.isTerminal();
    this.#stream = { write: stream.write.bind(stream), writeSync: stream.writeSync.bind(stream) };
    this.#isBuffered = stream === Deno.stdout && os !== "windows";
    if (os === "windows" && this.isTerminal) this.#repair = new TextDecoder("utf-8", { ignoreBOM: true });
  }

  /** Notes where `data` will leave the cursor, and returns it. */
  track(data: Data): Data {
    if (data.length === 0) return data;
    this.atLineStart = data.at(-1) === "\n" || data.at(-1) === NEWLINE;
    this.hasUnseenOutput = false;
    return data;
  }

  write(data: Data): void {
    let rest = this.#encode(data);
    while (this.#hasWork(rest)) {
      const piece = this.#nextPiece(rest);
      try {
        rest = rest.subarray(this.#stream.writeSync(piece));
        this.#mustFlush = false;
      } catch (error) {
        rest = rest.subarray(this.#takenDespite(error, piece));
        Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, RETRY_MS);
      }
    }
  }

  /** Leaves the event loop free while the reader takes its time. `onProgress` is called whenever it took some. */
  async writeAsync(data: Data, onProgress: () => void): Promise<void> {
    let rest = this.#encode(data);
    using unbuffered = this.#isBuffered && rest.length > BULK_BYTES ? reopenStdout() : undefined;
    if (unbuffered) {
      const bulk = new Channel(unbuffered);
      await bulk.writeAsync(rest, onProgress);
      this.closed ||= bulk.closed;
      this.failure ??= bulk.failure;
      return;
    }
    while (this.#hasWork(rest)) {
      const piece = this.#nextPiece(rest);
      try {
        rest = rest.subarray(await this.#stream.write(piece));
        this.#mustFlush = false;
        onProgress();
      } catch (error) {
        rest = rest.subarray(this.#takenDespite(error, piece));
        await sleep(RETRY_MS / 1000);
      }
    }
  }

  #encode(data: Data): Uint8Array {
    const repaired = typeof data === "string" ? data : this.#repair?.decode(data, { stream: true }) ?? data;
    return typeof repaired === "string" ? new TextEncoder().encode(repaired) : repaired;
  }

  #hasWork(rest: Uint8Array): boolean {
    return !this.closed && (rest.length > 0 || this.#mustFlush);
  }

  #nextPiece(rest: Uint8Array): Uint8Array {
    if (!this.#isBuffered || (rest.length > ATOMIC_BYTES && isRegularFile())) return rest;
    if (this.#mustFlush) return NOTHING;
    const lineEnd = rest.lastIndexOf(NEWLINE, ATOMIC_BYTES - 1);
    if (lineEnd >= 0) return rest.subarray(0, lineEnd + 1);
    // A part of a line that is too long for the buffer goes past it, and is counted exactly.
    const nextBreak = rest.indexOf(NEWLINE);
    return nextBreak < 0 ? rest : rest.subarray(0, nextBreak);
  }

  /** How many bytes of `piece` need not be written again after `error`. */
  #takenDespite(error: unknown, piece: Uint8Array): number {
    const { BrokenPipe, ConnectionReset, Interrupted, WouldBlock } = Deno.errors;
    if (error instanceof WouldBlock || error instanceof Interrupted) {
      this.#mustFlush = this.#isBuffered && piece.length < BUFFER_BYTES && piece.at(-1) !== NEWLINE;
      return this.#mustFlush ? piece.length : 0;
    }
    this.closed = true;
    const hasGone = error instanceof BrokenPipe || error instanceof ConnectionReset || this.isTerminal;
    if (!hasGone) this.failure = error;
    return 0;
  }
}
