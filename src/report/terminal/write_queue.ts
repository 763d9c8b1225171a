import { abortable, ignore, settlesWithin } from "../../core/wait.ts";
import type { Channel, Data } from "./channel.ts";

export type Write = readonly [Channel, Data];

/** A reader that takes nothing for this long has stalled. */
const STALL_SECONDS = 1;

/** Keeps the writes to both streams in one order, without blocking timers and signals while a reader is slow. */
export class WriteQueue {
  /** What a step threw, such as a spilled output that could not be read back. */
  failure?: unknown;
  #last: Promise<void> = Promise.resolve();
  #waiting = 0;
  #moves = 0;
  #stalled = false;

  get isIdle(): boolean {
    return this.#waiting === 0;
  }

  /** Whether a wait has given up on the reader, and it has taken nothing since. */
  get isStalled(): boolean {
    return this.#stalled;
  }

  /** Runs `step` after all that was added before. What is added later waits for it. */
  inTurn(step: () => Promise<void>): Promise<void> {
    this.#waiting++;
    this.#last = this.#last.then(async () => {
      try {
        await step();
      } catch (error) {
        this.failure ??= error;
      }
      this.#waiting--;
    });
    return this.#last;
  }

  /** `writes` is read only when its turn has come, and one write at a time. */
  add(writes: Iterable<Write>): Promise<void> {
    return this.inTurn(async () => {
      for (const [channel, data] of writes) await channel.writeAsync(data, () => this.noteMove());
    });
  }

  /** Writes before it returns, unless something is waiting. */
  addAtOnce(writes: Iterable<Write>): void {
    if (!this.isIdle) this.add(writes);
    else for (const [channel, data] of writes) channel.write(data);
  }

  /** Resolves once all that was added is written. After `stopWaiting` has aborted, it waits only while the reader reads. */
  async written(stopWaiting: AbortSignal): Promise<void> {
    if (this.isIdle) return;
    const last = this.#last;
    await abortable(last, stopWaiting).catch(ignore);
    while (stopWaiting.aborted && !this.#stalled) {
      const moves = this.#moves;
      if (await settlesWithin(last, STALL_SECONDS)) return;
      this.#stalled = this.#moves === moves;
    }
  }

  /** Says that the reader has taken something. */
  noteMove(): void {
    this.#moves++;
    this.#stalled = false;
  }
}
