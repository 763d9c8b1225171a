// The flags about what `.duty/` holds.
import { DutyError, reasonOf } from "../../core/error.ts";
import { relative, stat } from "../../core/path.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import type { Entry } from "../../define/namespace.ts";
import type { Reporter } from "../../report/reporter.ts";
import { harmless } from "../../report/terminal/controls.ts";
import { describeStored, dropResults, storedResultsIn } from "../../store/clear.ts";
import { logName } from "../../store/run_log.ts";
import { State } from "../../store/state.ts";

/** `--log`. The logs of several duties each get a heading. */
export function printLogs(name: string, entries: readonly Entry[], project: string, reporter: Reporter): void {
  const state = new State(project);
  const kept = entries.filter(({ duty }) => duty.isIncremental || duty.options.service);
  if (kept.length === 0) {
    throw new DutyError(`${name} has no log: only a duty with inputs or outputs, or a service, has`);
  }
  const logs = kept.map(({ fullName }) => ({ fullName, path: state.path("logs", logName(fullName)) }))
    .filter(({ path }) => stat(path)?.isFile);
  if (logs.length === 0) throw new DutyError(`${name} has no log yet. To make one, run it with --force`);
  for (const { fullName, path } of logs) {
    const text = readOrEmpty(path).replace(/\n$/, "");
    const shown = reporter.terminal.stdout.isTerminal ? harmless(text) : text;
    if (text) reporter.print(kept.length > 1 ? `${reporter.style.bold(`── ${fullName}`)}\n${shown}` : shown);
  }
  if (logs.length === 1) reporter.aside(`the log is ${relative(Deno.cwd(), logs[0].path)}`);
}

/** `--clear-cache`. */
export function clearCache(project: string): string {
  try {
    const results = storedResultsIn(project);
    dropResults(results);
    return `Dropped ${describeStored(results)}.`;
  } catch (error) {
    throw new DutyError(`cannot clear .duty: ${reasonOf(error)}`);
  }
}
