import { abortable, ignore } from "../core/wait.ts";
import { encode } from "./output/encoding.ts";
import { WatcherError } from "./failure.ts";
import type { RunOptions } from "./options.ts";

export type InputSource = Uint8Array | Exclude<RunOptions["inStream"], false | undefined>;

/** Writes to a command's input. A command that does not read it is no error. */
export class Input {
  readonly #writer: WritableStreamDefaultWriter<Uint8Array>;
  readonly #ended = new AbortController();
  #closed = false;

  constructor(
    pipe: WritableStream<Uint8Array>,
    private readonly encoding: string,
    private readonly echo?: (bytes: Uint8Array) => void,
  ) {
    this.#writer = pipe.getWriter();
  }

  /** Sends all of `source`, then closes the input. Rejects only if the source does. */
  async feed(source: InputSource): Promise<void> {
    if (source instanceof Uint8Array) {
      this.#send(source);
      return this.#close();
    }
    const reader = ("readable" in source ? source.readable : source).getReader();
    try {
      while (true) {
        const next = await abortable<ReadableStreamReadResult<string | Uint8Array>>(reader.read(), this.#ended.signal);
        if (next.done) return this.#close();
        const bytes = typeof next.value === "string" ? encode(next.value, this.encoding) : next.value;
        if (!await abortable(this.#send(bytes), this.#ended.signal)) return;
      }
    } catch (error) {
      if (!this.#ended.signal.aborted) throw error;
    } finally {
      reader.releaseLock(); // Not cancelled: the stream is the user's, and may feed the next command.
    }
  }

  respond(text: string): void {
    if (this.#closed) throw new WatcherError("a watcher cannot answer, because stdin or inStream has ended the input");
    this.#writer.write(encode(text, this.encoding)).catch(ignore);
  }

  /** Call when the command has ended. */
  end(): void {
    this.#ended.abort();
    this.#writer.abort().catch(ignore);
  }

  #send(bytes: Uint8Array): Promise<boolean> {
    this.echo?.(bytes);
    return this.#writer.write(bytes).then(() => true, () => false);
  }

  #close(): void {
    this.#closed = true;
    this.#writer.close().catch(ignore);
  }
}
