import { DutyError } from "../core/error.ts";

/** One piece of a user's code, which may have set the exit code. */
export interface ExitCodeWatch extends Disposable {
  /** Throws if the code was set while this ran. */
  check(): void;
  /** Clears it of what happens while it waits for `work`. */
  excuse<T>(work: () => Promise<T>): Promise<T>;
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
  readonly #running = new Set<{ code: number; excuses: number }>();

  /** `onStray` gets the failure for a code that was set while no duty's code ran. */
  constructor(private readonly onStray: (error: DutyError) => void) {}

  watch(): ExitCodeWatch {
    this.look();
    const suspect = { code: 0, excuses: 0 };
    this.#running.add(suspect);
    return {
      check: () => {
        this.look();
        if (suspect.code !== 0) throw failureFor(suspect.code);
      },
      excuse: async (work) => {
        this.look();
        suspect.excuses++;
        try {
          return await work();
        } finally {
          suspect.excuses--;
        }
      },
      [Symbol.dispose]: () => {
        this.look();
        this.#running.delete(suspect);
      },
    };
  }

  look(): void {
    const code = Deno.exitCode;
    if (code === this.#initial || code === 0) return;
    Deno.exitCode = this.#initial;
    const suspects = [...this.#running].filter(({ excuses }) => excuses === 0);
    for (const suspect of suspects) suspect.code ||= code;
    if (suspects.length === 0) this.onStray(failureFor(code));
  }
}

function failureFor(code: number): DutyError {
  // The system keeps only the low byte, in which 256 would read as success.
  return new DutyError(`the exit code was set to ${code}`, code > 0 && code < 256 ? code : 1);
}
