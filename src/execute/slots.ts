/** Limits how many duties run their own code at once. A duty that only waits for others holds no slot. */
export class Slots {
  readonly #waiting = new Set<() => void>();

  constructor(private free: number) {}

  async take(): Promise<void> {
    if (this.free > 0) this.free--;
    else await new Promise<void>((resolve) => this.#waiting.add(resolve));
  }

  give(): void {
    const [next] = this.#waiting;
    if (next) this.#waiting.delete(next), next();
    else this.free++;
  }
}

/** The slot of one piece of a user's code. It is lent to the duties that this code runs, or `-j1` would deadlock. */
export class Lease {
  /** How many duties the code is running. */
  borrowers = 0;
  #inUse = false;
  #held = false;

  constructor(private readonly slots: Slots) {}

  async use<T>(work: () => Promise<T>): Promise<T> {
    this.#inUse = true;
    await this.#take();
    try {
      return await work();
    } finally {
      this.#inUse = false;
      this.#give();
    }
  }

  async lend<T>(work: () => Promise<T>): Promise<T> {
    this.borrowers++;
    this.#give();
    try {
      return await work();
    } finally {
      if (--this.borrowers === 0 && this.#inUse) await this.#take();
    }
  }

  async #take(): Promise<void> {
    await this.slots.take();
    // While it waited, the code may have ended or started another duty.
    if (this.#held || !this.#inUse || this.borrowers > 0) this.slots.give();
    else this.#held = true;
  }

  #give(): void {
    if (this.#held) this.slots.give();
    this.#held = false;
  }
}
