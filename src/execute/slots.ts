import type { Semaphore } from "../core/semaphore.ts";

/** The slot of one piece of a user's code. It is let go while that only waits, or `-j1` would deadlock. */
export class SlotLease {
  #waits = 0;
  #inUse = false;
  #held = false;

  /** `onWait` shows that it has to wait for one, until its result is disposed of. */
  constructor(
    private readonly slots: Semaphore,
    private readonly onWait: () => Disposable,
    private readonly priority: number,
  ) {}

  async use<T>(work: () => Promise<T>, { needsSlot = true }: { needsSlot?: boolean } = {}): Promise<T> {
    if (!needsSlot) return await work();
    this.#inUse = true;
    await this.#take();
    try {
      return await work();
    } finally {
      this.#inUse = false;
      this.#give();
    }
  }

  async without<T>(wait: () => Promise<T>): Promise<T> {
    this.#waits++;
    this.#give();
    try {
      return await wait();
    } finally {
      this.#waits--;
      if (this.#waits === 0 && this.#inUse) await this.#take();
    }
  }

  async #take(): Promise<void> {
    await this.slots.take(this.onWait, this.priority);
    // While it queued, the code may have ended or begun another wait.
    if (this.#held || !this.#inUse || this.#waits > 0) this.slots.give();
    else this.#held = true;
  }

  #give(): void {
    if (this.#held) this.slots.give();
    this.#held = false;
  }
}
