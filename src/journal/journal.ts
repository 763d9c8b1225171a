import type { OutputTail } from "../command/supervisor.ts";
import type { ContextEvent } from "../context/context_event.ts";
import type { EffectiveSettings } from "../plan/effective_settings.ts";
import type { Task } from "../plan/task.ts";
import type { RunTag } from "../process/marks.ts";
import type { ReportOptions } from "../report/report.ts";
import type { AuditResult } from "./events/event_types.ts";

/** `pre` includes `skipIf`, and `body` the check of the cache and the clean-ups. */
export type Phase = "pre" | "body" | "post";

/** How a task run ended. One that was `cancelled` was stopped, or never got as far as its body. */
export type Outcome = "ran" | "failed" | "skipped" | "cancelled" | "up-to-date" | "restored";

/** Why a run waits for another: it is in its `pre` or `post`, its code has run it, or it only has to come first. */
export type Relation = "step" | "call" | "earlier";

/** Why a duty's body was left out. */
export interface Skip {
  readonly outcome: "skipped" | "up-to-date" | "restored";
  /** Where a restored result came from. */
  readonly source?: "local" | "shared";
  /** The seconds that the run took whose result stands. */
  readonly saved?: number;
}

export type RunEvent =
  | ContextEvent
  | { readonly kind: "phase"; readonly phase: Phase }
  | { readonly kind: "waited"; readonly run: Journal; readonly phase: Phase; readonly as: Relation }
  /** Its own code has thrown, and was not just being stopped. */
  | { readonly kind: "threw" }
  /** Why an incremental duty has to run. */
  | { readonly kind: "outdated"; readonly reason: string }
  | { readonly kind: "warning" }
  /** What `--audit` has made of the run. It comes when all runs have ended. */
  | { readonly kind: "audit"; readonly result: AuditResult }
  /** More for `--why`. The words follow the duty's name. */
  | { readonly kind: "remark"; readonly words: string }
  | { readonly kind: "skip"; readonly options: ReportOptions } & Skip
  /** The body itself, in its job slot. Times are those of `performance.now`. */
  | { readonly kind: "body began" | "body ended"; readonly time: number }
  | { readonly kind: "ended"; readonly outcome: Outcome; readonly why?: string };

export type Listener = (journal: Journal, event: RunEvent, output?: OutputTail) => void;

/** What has happened in one task run, in order. `conclusions.ts` reads it afterwards, and listeners hear it at once. */
export class Journal {
  readonly #events: RunEvent[] = [];

  constructor(
    readonly task: Task,
    readonly settings: EffectiveSettings,
    /** The run that first asked for this one. */
    readonly caller: Journal | undefined,
    readonly tag: RunTag,
    private readonly listeners: readonly Listener[],
  ) {}

  add(event: RunEvent, output?: OutputTail): void {
    this.#events.push(event);
    for (const listener of this.listeners) listener(this, event, output);
  }

  all<Kind extends RunEvent["kind"]>(kind: Kind): (RunEvent & { kind: Kind })[] {
    return this.#events.filter((event): event is RunEvent & { kind: Kind } => event.kind === kind);
  }

  last<Kind extends RunEvent["kind"]>(kind: Kind): (RunEvent & { kind: Kind }) | undefined {
    return this.#events.findLast((event): event is RunEvent & { kind: Kind } => event.kind === kind);
  }
}
