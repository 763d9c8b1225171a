import { abortable, ignore, settlesWithin } from "../../core/wait.ts";
import type { OutputStream } from "../options.ts";

/** A stream that takes nothing for this long has stalled. */
const STALL_SECONDS = 1;

/** Writes one command's output to `outStream` and `errStream`, which may be one and the same, in order. */
export class StreamForwarder {
  #last: Promise<void> = Promise.resolve();
  #finished = 0;
  #isGivenUp = false;

  constructor(private readonly fail: (error: unknown) => void) {}

  write(target: OutputStream, bytes: Uint8Array): Promise<void> {
    this.#last = this.#last.then(async () => {
      if (!this.#isGivenUp) await writeAll(target, bytes).catch(this.fail);
      this.#finished++;
    });
    return this.#last;
  }

  /** Waits for the writes. After `stopped` has aborted, it waits only while they go on. */
  async finish(stopped: AbortSignal): Promise<void> {
    await abortable(this.#last, stopped).catch(ignore);
    while (stopped.aborted && !this.#isGivenUp) {
      const finished = this.#finished;
      if (await settlesWithin(this.#last, STALL_SECONDS)) return;
      this.#isGivenUp = this.#finished === finished;
    }
  }
}

async function writeAll(target: OutputStream, bytes: Uint8Array): Promise<void> {
  if ("getWriter" in target) {
    // Locked only for the call, so that both streams and several commands can share one target.
    const writer = target.getWriter();
    const written = writer.write(bytes);
    writer.releaseLock();
    return await written;
  }
  const written = await target.write(bytes);
  if (typeof written === "number" && written > 0 && written < bytes.length) {
    await writeAll(target, bytes.subarray(written));
  }
}
