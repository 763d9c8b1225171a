// What a task run and its invocation need of each other.
import type { OutputLog } from "../command/supervisor.ts";
import type { ContextSetup } from "../context/duty_context.ts";
import type { Definition } from "../define/definition.ts";
import type { Inherited } from "../plan/effective_settings.ts";
import type { ExitCodes } from "./exit_codes.ts";
import type { FailureGroup } from "./failure_group.ts";
import type { PendingRun, Verdict } from "../incremental/verdict.ts";
import type { Journal, Listener } from "../journal/journal.ts";
import type { RunningServices } from "./running_services.ts";
import type { SharedPosts } from "./shared_posts.ts";
import type { UnderWay } from "./side_by_side.ts";
import type { SlotLease } from "./slots.ts";
import type { Node, Task } from "../plan/task.ts";

/** How a task is asked for. */
export interface RunRequest {
  readonly inherited: Inherited;
  /** Where its failure goes, and what cancels it. */
  readonly failures: FailureGroup;
  /** The run that waits for it. */
  readonly caller?: Journal;
  /** Whether other duties may be running at this moment. */
  concurrent(): boolean;
  /** Set for what a clean-up runs. */
  readonly isCleanUp?: boolean;
  /** Set where no earlier run may stand in. */
  readonly fresh?: boolean;
  /** Only a run that came after these may stand in. */
  readonly after?: readonly Journal[];
  /** Set for `other.run()`, whose caller gets the return value. */
  readonly needsValue?: boolean;
}

export interface FinishedRun {
  readonly journal: Journal;
  /** What it returned. Absent if the cache has skipped it, and does not know. */
  readonly returned?: { readonly value: unknown };
}

/** The invocation, as a task run sees it. */
export interface RunServices {
  /** What every duty's `ctx` has in common. */
  readonly shared: Pick<ContextSetup, "supervisor" | "invokedFrom" | "yes">;
  /** Tells its commands from those of another invocation in the same process. */
  readonly tag: string;
  readonly listeners: readonly Listener[];
  readonly posts: SharedPosts;
  readonly running: RunningServices;
  readonly exitCodes: ExitCodes;
  /** A claim on one of the `--jobs` slots. A duty that only waits for others holds none. */
  slotFor(task: Task, priority?: number): SlotLease;
  /** Runs a task, or waits for a run that can stand in, and resolves to that run. */
  runTask(task: Task, request: RunRequest): Promise<FinishedRun>;
  /** Tasks whose runs have begun, and that can as well be asked for when those have ended. */
  underWayAmong(nodes: readonly Node[], caller: Journal, signal: AbortSignal): UnderWay | undefined;
  /** `other.run()`. It fails on its own account, since its caller may catch the failure. */
  runFromCode(
    duty: Definition,
    args: unknown,
    from: Omit<RunRequest, "failures"> & { signal: AbortSignal },
  ): Promise<FinishedRun>;
  hasSucceeded(task: Task): boolean;
  /** Marks a stretch in which files may change. */
  activity(): Disposable;
  checkCache(run: PendingRun): Promise<Verdict>;
  /** Throws unless the task's question is answered with yes. */
  confirm(task: Task, signal: AbortSignal): Promise<void>;
  /** Comes before a service starts. */
  announceService(task: Task): Promise<Disposable | undefined>;
  /** Starts a service's log afresh. */
  openLog(task: Task): Promise<OutputLog>;
  /** Whether an earlier run of `--watch` still has this service up. */
  isUpElsewhere(task: Task): boolean;
}
