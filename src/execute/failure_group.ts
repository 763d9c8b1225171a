import { Cancelled, Stopped } from "../core/error.ts";

export interface Fault {
  readonly error: unknown;
  /** The duty that it happened in. */
  readonly duty?: string;
}

/** Work that fails together: the whole invocation, or one `other.run()`, whose failure the caller may catch. */
export class FailureGroup {
  readonly faults: Fault[] = [];
  readonly signal: AbortSignal;
  readonly #cancel = new AbortController();

  constructor(outer: AbortSignal, readonly keepGoing: boolean) {
    this.signal = AbortSignal.any([outer, this.#cancel.signal]);
  }

  /** Records a failure once, however many duties it passes through, and cancels the rest. */
  fail(error: unknown, duty?: string, keepGoing: boolean = this.keepGoing): void {
    if (error instanceof Stopped && this.signal.aborted) return;
    if (!this.faults.some((fault) => fault.error === error)) this.faults.push({ error, duty });
    if (!keepGoing) this.cancel();
  }

  cancel(): void {
    this.#cancel.abort(new Cancelled());
  }
}
