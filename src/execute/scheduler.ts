// What a task run and its invocation need of each other.
import type { Job } from "../command/job.ts";
import type { ContextSetup } from "../context/duty_context.ts";
import type { Definition } from "../define/definition.ts";
import type { Inherited } from "../plan/conditions.ts";
import type { ExitCodes } from "./exit_codes.ts";
import type { FailureGroup } from "./failure_group.ts";
import type { PendingRun, Verdict } from "../plan/run_record.ts";
import type { SharedPosts } from "./shared_posts.ts";
import type { Skips } from "./skips.ts";
import type { Slots } from "./slots.ts";
import type { Task } from "../plan/task.ts";
import type { Timings } from "./timings.ts";

/** How a task is asked for. `Run` is `TaskRun`, which cannot be imported here, as it imports this. */
export interface RunRequest<Run> {
  readonly offer: Inherited;
  /** Where its failure goes, and what cancels it. */
  readonly failures: FailureGroup;
  /** The run that waits for it. */
  readonly caller?: Run;
  /** Whether other duties may be running at this moment. */
  concurrent(): boolean;
  /** Set for what a clean-up runs. */
  readonly isCleanUp?: boolean;
  /** Set where no earlier run may stand in. */
  readonly fresh?: boolean;
  /** Only a run that came after these may stand in. */
  readonly after?: readonly Run[];
  /** Set for `other.run()`, whose caller gets the return value. */
  readonly needsValue?: boolean;
}

/** The invocation, as a task run sees it. */
export interface RunServices<Run> {
  /** What every duty's `ctx` has in common. */
  readonly shared: Pick<ContextSetup, "supervisor" | "invokedFrom" | "yes">;
  readonly slots: Slots;
  readonly posts: SharedPosts<Run>;
  readonly exitCodes: ExitCodes;
  readonly skips: Skips;
  readonly timings: Timings;
  /** Runs a task, or waits for a run that can stand in, and resolves to that run. */
  runTask(task: Task, demand: RunRequest<Run>): Promise<Run>;
  /** `other.run()`. It fails on its own account, since its caller may catch the failure. */
  runFromCode(
    duty: Definition,
    args: unknown,
    from: Omit<RunRequest<Run>, "failures"> & { signal: AbortSignal },
  ): Promise<Run>;
  /** Marks a stretch in which files may change. */
  activity(): Disposable;
  checkCache(run: PendingRun): Promise<Verdict>;
  /** Throws unless the task's question is answered with yes. */
  confirm(task: Task, signal: AbortSignal): Promise<void>;
  keepService(task: Task, job: Job): void;
}
