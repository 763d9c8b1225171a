import type { Supervisor } from "../command/supervisor.ts";
import type { Config } from "../context/context.ts";
import type { Namespace } from "../define/namespace.ts";
import type { Registry } from "../define/registry.ts";
import type { Task, TaskFiles } from "../plan/task.ts";

/** What an invocation's caller tells its incremental duties. */
export interface IncrementalOptions {
  configOf(namespace: Namespace): Config;
  /** The URL of the module that the duties come from. A change to it, or to what it imports, outdates them. */
  readonly source: string;
  readonly invokedFrom: string;
  /** The names of the variables that env files define. */
  readonly envFileVariables?: readonly string[];
  /** The absolute paths of the config and env files that were read, which `clean` must spare. */
  readonly projectFiles?: readonly string[];
  /** Hears of the files of duties that code runs, or has run and is now skipped. */
  onMoreFiles?(duties: Iterable<TaskFiles>): void;
  readonly force?: boolean;
  readonly noSharedCache?: boolean;
}

/** The same, with what the invocation adds. */
export interface IncrementalSetup extends IncrementalOptions {
  readonly registry: Registry;
  /** The tasks that are known to come. */
  readonly planned: ReadonlySet<Task>;
  readonly jobs: number;
  readonly supervisor: Supervisor;
  /** Gives another number whenever the user's code has started or ended. */
  activity(): number;
  /** Whether code that some duty has left behind has failed. */
  hasStrayFailure(): boolean;
}
