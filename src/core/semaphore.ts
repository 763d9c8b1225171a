/** Lets only so many pieces of work go on at once. The others wait, in order. */
export class Semaphore {
  readonly #waiting = new Set<() => void>();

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
  async take(onWait?: () => Disposable): Promise<void> {
    if (this.free > 0) {
      this.free--;
      return;
    }
    using _ = onWait?.();
    await new Promise<void>((resolve) => this.#waiting.add(resolve));
  }

  give(): void {
    const [next] = this.#waiting;
    if (this.#waiting.delete(next)) next();
    else this.free++;
  }
}
