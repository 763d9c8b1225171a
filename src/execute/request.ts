// What an invocation is asked to do.
import type { RunOptions } from "../command/options.ts";
import type { Tracer } from "../command/supervisor.ts";
import type { Config } from "../context/context.ts";
import type { CacheSession } from "../incremental/cache_session.ts";
import type { IncrementalOptions } from "../incremental/setup.ts";
import type { PendingRun } from "../incremental/verdict.ts";
import type { Listener } from "../journal/journal.ts";
import type { Task } from "../plan/task.ts";
import type { RunningServices } from "./running_services.ts";

/** A task that was asked for by name, with the flags that came with it. */
export interface Request {
  readonly task: Task;
  readonly flags: RunOptions;
  /** Settings in place of its namespace's. */
  readonly config?: Config;
  /** Set where a caller's `run()` waits for its return value. */
  readonly needsValue?: boolean;
}

/** What `--audit` has to be told. */
export interface Auditor extends Tracer {
  /** Comes before the check of each incremental duty. */
  describe(cache: CacheSession, run: PendingRun): Promise<void>;
}

export interface InvocationOptions extends IncrementalOptions {
  /** The services that an earlier run of `--watch` still has up. */
  readonly upElsewhere?: ReadonlySet<Task>;
  /** Stops the invocation, as a signal to the process does. Its reason is a `Stopped`. */
  readonly signal?: AbortSignal;
  /** Hear what happens in each task run. */
  readonly listeners?: readonly Listener[];
  /** Whether one stamp may stand for all the checks. Not if a workspace has been asked about its files already. */
  readonly mayStamp?: boolean;
  readonly auditor?: Auditor;
  /** Hears that only services are left. They stay up until it calls `quit`, and then it is disposed of. */
  onServicesUp?(running: RunningServices, quit: () => void): Promise<AsyncDisposable | undefined>;
  /** Set where a last line may count the skipped duties. Without such a line, the caller calls `sumUpSkips`. */
  readonly holdsSkips?: boolean;
  readonly noDedupe?: boolean;
  readonly jobs?: number;
  readonly parallel?: boolean;
  readonly keepGoing?: boolean;
  readonly why?: boolean;
  readonly yes?: boolean;
}
