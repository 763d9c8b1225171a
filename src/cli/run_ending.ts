// What a run says when it is over, and its exit code.
import { exitCodeOf, Stopped } from "../core/error.ts";
import type { Fault } from "../execute/failure_group.ts";
import type { Invocation } from "../execute/invocation.ts";
import type { Project } from "../load/project.ts";
import { isWork, reachable, type Task } from "../plan/task.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Options } from "./flags/flag_types.ts";

export interface Ending {
  readonly invocation: Invocation;
  readonly project: Project;
  /** Those that were asked for. */
  readonly tasks: readonly Task[];
  readonly faults: readonly Fault[];
  /** Whether the user has ended its services, which is no news. */
  readonly wasQuit: boolean;
}

export async function endRun(ending: Ending, options: Options, reporter: Reporter, fmt?: string): Promise<number> {
  const { invocation, project, tasks, faults, wasQuit } = ending;
  const { journals } = invocation;
  const failures = faults.filter(({ error }) => !(error instanceof Stopped) && exitCodeOf(error) !== 0);
  const failed = [...new Set(failures.flatMap(({ duty }) => duty ?? []))];
  const code = exitCodeFor(faults);
  const planned = reachable(tasks);
  const mayHaveSummary = reporter.hasReader && reporter.mayChat && Math.max(planned.size, journals.length) > 1;
  const summary = mayHaveSummary && !(wasQuit && failures.length === 0)
    ? await (await import("../overview/summary.ts")).summaryOf({ planned, journals, failed, code }, options, reporter)
    : undefined;

  if (summary === undefined) invocation.sumUpSkips();
  for (const { error, duty } of faults) reporter.error(error, duty);
  const mayHaveHint = project.unexpandedVariables.length > 0 ||
    journals.some(({ settings }) => settings.defaults.workdir);
  if (failed.length > 0 && mayHaveHint) {
    for (const hint of (await import("./hints.ts")).hintsFor(journals, project)) reporter.warn(`hint: ${hint}`);
  }
  const isOnScreen = summary !== undefined && reporter.terminal.stderr.isTerminal && failed.length === 1;
  if (options.keepGoing && failed.length > 0 && !isOnScreen) reporter.warn(`failed: ${failed.join(", ")}`);
  if (options.timings) (await import("../overview/timings.ts")).printTimings(journals, reporter, fmt);
  if (code === 0 && faults.length > 0) noteEarlyEnd(faults[0], invocation.unfinished(tasks), reporter);
  if (summary !== undefined) reporter.conclude(summary);
  return code;
}

/** That of the first failure. `Deno.exit(0)` is none, and the system would take 256 for success. */
function exitCodeFor(faults: readonly Fault[]): number {
  const code = faults.map(({ error }) => exitCodeOf(error)).find((code) => code !== 0) ?? 0;
  return code !== 0 && code % 256 === 0 ? 1 : code;
}

function noteEarlyEnd({ duty }: Fault, unfinished: readonly Task[], reporter: Reporter): void {
  const names = unfinished.filter((task) => task.name !== duty && isWork(task)).map(({ name }) => name);
  if (names.length > 0) {
    reporter.warn(`${duty ?? "a duty"} has exited with 0, and so left out ${[...new Set(names)].join(", ")}`);
  }
}
