// What the cache gets to see of a task run, and what it answers.
import type { DutyContext } from "../context/duty_context.ts";
import type { EffectiveSettings } from "./conditions.ts";
import type { Task } from "./task.ts";

/** A task run, with the runs that it waited for. One that stood in for several is in the lists of each. */
export interface RunRecord {
  readonly task: Task;
  readonly conditions: EffectiveSettings;
  /** What its `pre` and `skipIf` ran, from code too. */
  readonly before: readonly RunRecord[];
  /** What its body and its clean-ups ran from code. */
  readonly called: readonly RunRecord[];
  readonly after: readonly RunRecord[];
  /** Whether `skipIf` skipped it. */
  readonly wasSkipped: boolean;
  /** Whether its code has read `ctx.invokedFrom`. */
  readonly hasReadInvokedFrom: boolean;
  /** False if it, or what its body ran, forgave a failure, asked the user or did less than it says. */
  readonly conclusive: boolean;
}

/** A run of an incremental duty whose `pre` is over. */
export interface PendingRun {
  readonly record: RunRecord;
  readonly context: DutyContext;
  /** Whether it was called, however indirectly, by a run of the same duty. */
  readonly isReentered: boolean;
  /** Whether a caller's `run()` waits for its return value. */
  readonly needsValue: boolean;
}

/** Whether a duty has to run. It holds the duty's lock until it is disposed. */
export interface Verdict extends Disposable {
  /** Set if it need not run, to what the report says: `up to date`, `restored`. */
  readonly skipped?: string;
  /** What a skipped duty returned when it last ran, if that is known. */
  readonly recorded?: { readonly value: unknown };
  /** Comes right before the body, in the duty's job slot. */
  begin(): Promise<void>;
  /** Follows each `begin`, after the clean-ups. `success` is given only if the run can be vouched for. */
  end(success?: { readonly value: unknown }): Promise<void>;
}
