import type { StreamName } from "../../process/runner.ts";
import { decoderFor } from "./encoding.ts";
import { PrintableOutput } from "./printable_output.ts";
import { StreamTail } from "./stream_tail.ts";

/** A stretch of one stream that the other did not interrupt. */
interface Turn {
  readonly stream: StreamName;
  readonly from: number;
  to: number;
}

type Chunk = readonly [StreamName, Uint8Array];

const FIRST_TAIL_BYTES = 4096;

/** What a command wrote. It stays bytes until someone reads it. */
export class CapturedOutput {
  readonly #tails: Record<StreamName, StreamTail>;
  #turns: Turn[] = [];
  #pruneAt = 1024;

  constructor(readonly encoding: string, readonly limit: number = 256 * 2 ** 20) {
    this.#tails = { stdout: new StreamTail(Math.floor(limit)), stderr: new StreamTail(Math.floor(limit)) };
  }

  add(stream: StreamName, bytes: Uint8Array): void {
    if (bytes.length === 0) return;
    const tail = this.#tails[stream];
    if (this.#turns.at(-1)?.stream !== stream) this.#turns.push({ stream, from: tail.end, to: tail.end });
    tail.add(bytes);
    this.#turns.at(-1)!.to = tail.end;
    if (this.#turns.length < this.#pruneAt) return;
    // Pruning only now and then keeps the time linear.
    this.#turns = this.#turns.filter(({ stream, to }) => to > this.#tails[stream].start);
    this.#pruneAt = 2 * this.#turns.length + 1024;
  }

  size(streams: readonly StreamName[]): number {
    return streams.reduce((sum, stream) => sum + this.#tails[stream].end, 0) - this.dropped(streams);
  }

  dropped(streams: readonly StreamName[]): number {
    return streams.reduce((sum, stream) => sum + this.#tails[stream].start, 0);
  }

  bytes(streams: readonly StreamName[]): Uint8Array {
    const all = new Uint8Array(this.size(streams));
    let offset = 0;
    for (const [, bytes] of this.#chunks(streams)) {
      all.set(bytes, offset);
      offset += bytes.length;
    }
    return all;
  }

  /** All that was kept, in the order of arrival. */
  text(streams: readonly StreamName[]): string {
    return [...decode(this.#chunks(streams), this.encoding)].join("");
  }

  /** The text for a report: piece by piece, without secrets, and after a line that says so if its start was dropped. */
  *printable(streams: readonly StreamName[]): Generator<string> {
    yield this.#notice(streams);
    yield* decode(this.#masked(streams), "utf-8");
  }

  /** The last `count` lines, for which only the end is decoded. */
  tail(streams: readonly StreamName[], count: number): string {
    // Only UTF-8 can be entered anywhere.
    for (let length = this.encoding === "utf-8" ? FIRST_TAIL_BYTES : Infinity;; length *= 4) {
      const skipped = Math.max(0, this.size(streams) - length);
      const text = [...decode(this.#chunks(streams, skipped), this.encoding)].join("");
      const lines = text.replace(/\r?\n$/, "").split("\n");
      if (lines.length <= count && skipped > 0) continue;
      return this.#notice(streams) + lines.slice(Math.max(0, lines.length - count)).join("\n");
    }
  }

  /** The end of `printable`. Secrets go before it is cut, or the end of one could be left. */
  printableTail(streams: readonly StreamName[], lines: number, characters: number): string {
    const skipped = this.encoding === "utf-8" ? Math.max(0, this.size(streams) - 8 * characters) : 0;
    let text = "";
    for (const piece of decode(this.#masked(streams, skipped), "utf-8")) text = (text + piece).slice(-characters);
    return endOf(text, lines, characters);
  }

  #notice(streams: readonly StreamName[]): string {
    const dropped = this.dropped(streams);
    return dropped > 0 ? `[output truncated: the first ${dropped} bytes were dropped, past maxOutput]\n` : "";
  }

  /** What is kept, less its first `skipped` bytes. */
  *#chunks(streams: readonly StreamName[], skipped = 0): Generator<Chunk> {
    let toSkip = skipped;
    for (const { stream, from, to } of this.#turns) {
      if (!streams.includes(stream)) continue;
      const start = Math.min(to, Math.max(from, this.#tails[stream].start));
      for (const bytes of this.#tails[stream].read(start + toSkip, to)) yield [stream, bytes];
      toSkip = Math.max(0, toSkip - (to - start));
    }
  }

  *#masked(streams: readonly StreamName[], skipped = 0): Generator<Chunk> {
    const startsMidway = (stream: string) => skipped > 0 || this.#tails[stream as StreamName].start > 0;
    const printable = new PrintableOutput(this.encoding, { isText: true, isCut: startsMidway });
    for (const [stream, bytes] of this.#chunks(streams, skipped)) yield [stream, printable.push(stream, bytes)];
    for (const stream of streams) yield [stream, printable.end(stream)];
  }
}

export function endOf(text: string, lines: number, characters: number): string {
  return text.slice(-characters).toWellFormed().split(/(?<=\n)/).slice(-lines).join("");
}

function* decode(chunks: Iterable<Chunk>, encoding: string): Generator<string> {
  const decoders = { stdout: decoderFor(encoding), stderr: decoderFor(encoding) };
  for (const [stream, bytes] of chunks) yield decoders[stream].decode(bytes, { stream: true });
  yield decoders.stdout.decode() + decoders.stderr.decode();
}
