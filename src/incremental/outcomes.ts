import type { DutyResult } from "./duty_result.ts";
import type { Success } from "../store/record.ts";
import type { Journal } from "../journal/journal.ts";

/** What an incremental duty has come to, if that can be trusted. */
export interface Outcome {
  readonly result: DutyResult;
  readonly success: Success;
  /** The digests of its inputs as it found them, and of its outputs as it left them. */
  readonly inputs: string;
  readonly outputs: string;
}

export type Outcomes = WeakMap<Journal, Outcome>;
