/**
 * duty is a task runner: quiet when a command passes, and complete when one fails.
 *
 * Export duties from `dutyfile.ts`, and run them with `deno run -A jsr:@x/duty clean test`.
 *
 * ```ts
 * import { duty } from "@x/duty";
 *
 * export const clean = duty("Delete build files.", "rm -rf dist");
 * export const test = duty("Run the tests.", ["deno", "test"]);
 * ```
 *
 * @module
 */
import { main } from "./src/cli/main.ts";

export { duty } from "./src/duty.ts";
export type { BoundDuty, Duty, DutyOptions, FromArguments, ParallelSteps, Step } from "./src/define/duty_types.ts";
export { parallel } from "./src/define/definition.ts";
export { gitFiles, rootFiles } from "./src/core/git_files.ts";
export { param } from "./src/define/param.ts";
export type * from "./src/define/param_types.ts";
export { type Collection, collection, type CollectionOptions } from "./src/define/collection.ts";
export { workspace } from "./src/workspace.ts";
export type * from "./src/define/workspace_types.ts";

export type { AskOptions, Config, Context } from "./src/context/context.ts";
export type { Command, Program } from "./src/command/command.ts";
export type { Capture, Hide, OutputStream, RunOptions } from "./src/command/options.ts";
export type { Result } from "./src/command/result.ts";
export type { Job, StartOptions } from "./src/command/job.ts";
export type { Ready } from "./src/command/ready.ts";
export type { SudoOptions } from "./src/command/sudo.ts";
export { inline } from "./src/shell/inline.ts";
export { sh, type ShellScript, type ShellValue } from "./src/shell/sh.ts";
export { lazy } from "./src/command/functions/lazy.ts";
export {
  FailingResponder,
  type OutputSource,
  Responder,
  type ResponderOptions,
  type StreamWatcher,
} from "./src/command/output/watchers.ts";
export { CommandTimedOut, Failure, UnexpectedExit, WatcherError } from "./src/command/failure.ts";
export { DutyError } from "./src/core/error.ts";

export { LocalRunner } from "./src/process/local_runner.ts";
export type * from "./src/process/runner.ts";

export { tools } from "./src/tools/tools.ts";
export * from "./src/tools/tool.ts";

export { run } from "./src/execute/from_code.ts";
export { Executor, type ExecutorCall, type ExecutorOptions } from "./src/execute/executor.ts";
export type { Call } from "./src/execute/call_hooks.ts";
export type * from "./src/journal/events/event_types.ts";
export { main, type MainOptions } from "./src/cli/main.ts";

// Not awaited: the dutyfile imports this module too, and would wait for it forever.
if (import.meta.main) main();
