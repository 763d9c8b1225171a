import { DutyError } from "../core/error.ts";
import type { Fault } from "../execute/failure_group.ts";
import type { Auditor, Request } from "../execute/request.ts";
import type { Listener } from "../journal/journal.ts";

export interface Audit extends Auditor {
  readonly listener: Listener;
  conclude(faults: readonly Fault[], fmt?: string): Promise<Fault[]>;
}

export const Audit = {
  open(_requests: readonly Request[], _line: unknown): Promise<Audit> {
    throw new DutyError("--audit cannot trace commands yet");
  },
};
