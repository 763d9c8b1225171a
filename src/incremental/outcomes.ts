import type { DutyResult } from "./duty_result.ts";
import type { Success } from "../store/record.ts";
import type { Snapshot } from "../files/snapshot.ts";
import type { Journal } from "../journal/journal.ts";

/** What an incremental duty has come to, if that can be trusted. */
export interface Outcome {
  readonly result: DutyResult;
  readonly success: Success;
  /** Its inputs as it found them, and its outputs as it left them. */
  readonly inputs: Snapshot;
  readonly outputs: Snapshot;
}

export type Outcomes = WeakMap<Journal, Outcome>;
