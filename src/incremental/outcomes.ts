import type { DutyResult } from "../store/duty_result.ts";
import type { Success } from "../store/record.ts";
import type { Snapshot } from "../files/snapshot.ts";
import type { RunRecord } from "../plan/run_record.ts";

/** What an incremental duty has come to, if that can be trusted. */
export interface Outcome {
  readonly result: DutyResult;
  readonly success: Success;
  /** Its inputs as it found them, and its outputs as it left them. */
  readonly inputs: Snapshot;
  readonly outputs: Snapshot;
}

export type Outcomes = WeakMap<RunRecord, Outcome>;

/** The nearest incremental duties among those that came before `run`, through plain ones too. */
export function upstreamOf(run: RunRecord): RunRecord[] {
  const found = new Set(run.before);
  for (const other of found) {
    if (!other.task.duty.isIncremental) waitedFor(other).forEach((next) => found.add(next));
  }
  return [...found].filter((other) => other.task.duty.isIncremental && other !== run);
}

/** All that the body and the clean-ups of `run` have run from code, however indirectly. */
export function calledBy(run: RunRecord): RunRecord[] {
  const found = new Set(run.called);
  for (const other of found) waitedFor(other).forEach((next) => found.add(next));
  return [...found].filter((other) => other !== run);
}

function waitedFor({ before, called, after }: RunRecord): RunRecord[] {
  return [...before, ...called, ...after];
}
