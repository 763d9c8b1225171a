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

/** One duty's use of slots. It lends them to the duties that it runs from code, or `-j1` would deadlock. */
export class Lease {
  /** How many duties this one is running from its code. */
  borrowers = 0;
  #users = 0;
  #held = 0;

  constructor(private readonly slots: Slots) {}

  async use<T>(work: () => Promise<T>): Promise<T> {
    await this.slots.take();
    this.#held++;
    this.#users++;
    try {
      return await work();
    } finally {
      this.#users--;
      this.#giveSpare();
    }
  }

  async lend<T>(work: () => Promise<T>): Promise<T> {
    this.borrowers++;
    this.#giveSpare();
    try {
      return await work();
    } finally {
      if (--this.borrowers === 0 && this.#held < this.#users) {
        await this.slots.take();
        this.#held++;
        this.#giveSpare();
      }
    }
  }

  #giveSpare(): void {
    for (; this.#held > (this.borrowers > 0 ? 0 : this.#users); this.#held--) this.slots.give();
  }
}
