import { DutyError } from "../core/error.ts";

/** Watches one piece of a user's code, which may set the exit code. */
export interface ExitCodeWatch extends Disposable {
  /** Throws if the code was set while this ran. */
  check(): void;
  /** What happens while the code waits for `work` does not count against it. */
  pause<T>(work: () => Promise<T>): Promise<T>;
}

/**
 * Turns an exit code that a duty has only set, as `Deno.exitCode` or `process.exitCode`, into its failure.
 *
 * Nothing tells who set it. So the code is looked at whenever a duty's code starts, ends or waits for another, and
 * counts against each that was running: better one failure too many than one that is recorded as a success.
 */
export class ExitCodes {
  /** What a script had set before it ran duties is its own affair. */
  readonly #initial = Deno.exitCode;
  readonly #running = new Set<{ code: number; pauses: number }>();

  /** `onStray` gets the failure for a code that was set while no duty's code ran. */
  constructor(private readonly onStray: (error: DutyError) => void) {}

  watch(): ExitCodeWatch {
    this.look();
    const watched = { code: 0, pauses: 0 };
    this.#running.add(watched);
    return {
      check: () => {
        this.look();
        if (watched.code !== 0) throw failureFor(watched.code);
      },
      pause: async (work) => {
        this.look();
        watched.pauses++;
        try {
          return await work();
        } finally {
          watched.pauses--;
        }
      },
      [Symbol.dispose]: () => {
        this.look();
        this.#running.delete(watched);
      },
    };
  }

  look(): void {
    const code = Deno.exitCode;
    if (code === this.#initial || code === 0) return;
    Deno.exitCode = this.#initial;
    const candidates = [...this.#running].filter(({ pauses }) => pauses === 0);
    for (const watched of candidates) watched.code ||= code;
    if (candidates.length === 0) this.onStray(failureFor(code));
  }
}

function failureFor(code: number): DutyError {
  // The system keeps only the low byte, in which 256 would read as success.
  return new DutyError(`the exit code was set to ${code}`, code > 0 && code < 256 ? code : 1);
}
