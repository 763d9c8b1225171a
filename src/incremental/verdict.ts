// What a task run asks the cache, and what it answers.
import type { OutputLog } from "../command/supervisor.ts";
import type { DutyContext } from "../context/duty_context.ts";
import type { Journal, Skip } from "../journal/journal.ts";
import type { Waiting } from "../store/lock.ts";

/** A run of an incremental duty whose `pre` is over. */
export interface PendingRun {
  readonly journal: Journal;
  readonly context: DutyContext;
  /** Whether a caller's `run()` waits for its return value. */
  readonly needsValue: boolean;
}

/** `returned` is what it gave when it last ran, if that is known. */
export interface SkipVerdict {
  readonly kind: "skip";
  readonly skip: Skip;
  readonly returned?: { readonly value: unknown };
}

export type Verdict =
  | SkipVerdict
  /** A run that is dry or simulated has nothing to `begin`. */
  | {
    readonly kind: "run";
    /** Of those that wait for a job slot, the highest gets the next. */
    readonly priority?: number;
    /** Comes right before the body, in the duty's job slot. Another process may have done the work by then. */
    begin?(withoutSlot: Waiting): Promise<SkipVerdict | Recording>;
  };

/** Goes round the body of a duty that has to run. It holds the duty's lock until it is disposed. */
export interface Recording extends Disposable {
  readonly kind: "recording";
  readonly log?: OutputLog;
  /** The body is about to wait for another duty. */
  noteCall(): void;
  /** Comes after the clean-ups. `returned` is given if nothing has thrown. */
  end(returned?: { readonly value: unknown }): Promise<void>;
}
