/** Lets only so many pieces of work go on at once. The others wait, by priority and then in order. */
export class Semaphore {
  readonly #waiting = new Map<() => void, number>();
  #hasPriorities = false;

  constructor(private free: number) {}

  async use<T>(work: () => Promise<T>): Promise<T> {
    await this.take();
    try {
      return await work();
    } finally {
      this.give();
    }
  }

  /** `onWait` is called if it has to wait, and its result is disposed of afterwards. */
  async take(onWait?: () => Disposable, priority = 0): Promise<void> {
    if (this.free > 0) {
      this.free--;
      return;
    }
    using _ = onWait?.();
    this.#hasPriorities ||= priority !== 0;
    await new Promise<void>((resolve) => this.#waiting.set(resolve, priority));
  }

  give(): void {
    let [[next, highest] = []] = this.#waiting;
    if (this.#hasPriorities) {
      for (const [other, priority] of this.#waiting) if (priority > highest!) [next, highest] = [other, priority];
    }
    if (next && this.#waiting.delete(next)) next();
    else this.free++;
  }
}
