import type { Supervisor } from "../command/supervisor.ts";
import type { Config } from "../context/context.ts";
import type { Namespace } from "../define/namespace.ts";
import type { Registry } from "../define/registry.ts";
import type { Task, TaskFiles } from "../plan/task.ts";

/** What the incremental duties need of their invocation. */
export interface IncrementalSetup {
  readonly registry: Registry;
  /** The tasks that are known to come. */
  readonly planned: ReadonlySet<Task>;
  readonly jobs: number;
  readonly supervisor: Supervisor;
  configOf(namespace: Namespace): Config;
  /** Gives another number whenever the user's code has started or ended. */
  activity(): number;
  /** Whether code that some duty has left behind has failed. */
  hasStrayFailure(): boolean;
  /** The URL of the module that the duties come from. */
  readonly source: string;
  readonly invokedFrom: string;
  /** The names of the variables that env files define. */
  readonly envFileVariables?: readonly string[];
  /** The absolute paths of the config and env files that were read. */
  readonly projectFiles?: readonly string[];
  onMoreFiles?(duties: Iterable<TaskFiles>): void;
  readonly force?: boolean;
  readonly noSharedCache?: boolean;
}
