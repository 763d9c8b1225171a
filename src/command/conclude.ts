import { DutyError, Interrupted, messageOf, Stopped } from "../core/error.ts";
import { CannotStart } from "../process/local_runner.ts";
import type { Report } from "../report/report.ts";
import type { CommandOutcome } from "./command_run.ts";
import { CommandTimedOut, Failure, UnexpectedExit, WatcherError, WatcherFailure } from "./failure.ts";
import type { RunOptions } from "./options.ts";
import { endOf } from "./output/captured_output.ts";
import type { Result } from "./result.ts";
import type { CommandEnd, CommandOrigin, OutputTail } from "./supervisor.ts";

/** How a command is reported, and what it throws. */
type Judgement = Pick<Report, "status" | "note" | "error">;

/** The codes of a command that cancellation ended. Any other is a failure of its own, which came first. */
const CANCELLED_CODES = [0, 137, 143];

const NO_REASON = "its stream, watcher or runner has failed, and given no reason";

/** Reports how a command ended, and returns the error that this amounts to, if any. */
export function conclude(
  outcome: CommandOutcome,
  options: RunOptions,
  origin: CommandOrigin,
  remark?: string,
): unknown {
  const { result, captured, wiring } = outcome;
  const { status, note, error } = judge(outcome, options);
  // All that a missing program leaves is the complaint of the shell that was to merge its streams.
  const neverRan = outcome.stopReason?.kind === "error" && outcome.stopReason.error instanceof CannotStart;
  const streams = neverRan ? [] : wiring.chosen.filter((stream) => !wiring.live.includes(stream));
  const { command, duration: seconds } = result;
  const code = status === "failed" && error instanceof DutyError ? error.exitCode : result.code;
  const end = { command, title: options.title, code, seconds, outcome: outcomeOf({ status, error }, options) };
  origin.onEnd(end, tailOf(outcome, origin));
  origin.supervisor.reporter.report(options, {
    command,
    status,
    code,
    note: [note, remark].filter(Boolean).join(", "),
    error,
    output: () => captured.printable(wiring.chosen),
    unseen: captured.size(streams) > 0 ? () => captured.printable(streams) : undefined,
    tail: (count) => captured.tail(wiring.chosen, count),
  });
  return error;
}

/** Like a log, it lacks what `ctx.read` is after. A service that is shown live keeps its output only there. */
function tailOf({ captured, wiring }: CommandOutcome, { isService, log }: CommandOrigin): OutputTail {
  if (isService && !wiring.keep) return (lines, characters) => endOf(log?.text ?? "", lines, characters);
  const streams = wiring.chosen.filter((stream) => !(wiring.isData && stream === "stdout"));
  return (lines, characters) => captured.printableTail(streams, lines, characters);
}

function outcomeOf({ status, error }: Judgement, { disown, runner }: RunOptions): CommandEnd["outcome"] {
  if (status === "passed") return disown ? "disowned" : runner?.simulates ? "simulated" : "passed";
  if (status === "failed") return error === undefined ? "forgiven" : error instanceof Stopped ? "cancelled" : "failed";
  return status === "stopped" ? "stopped" : "cancelled";
}

/** What a duty does next must not overtake the report. But a stalled reader does not keep a stopped command going. */
export function reportIsOut(
  { stopReason }: Partial<CommandOutcome>,
  { supervisor: { reporter } }: CommandOrigin,
): Promise<void> {
  return reporter.terminal.caughtUp(stopReason ? AbortSignal.abort() : reporter.stopWaiting);
}

function judge({ result, stopReason }: CommandOutcome, { title = result.command, nofail }: RunOptions): Judgement {
  switch (stopReason?.kind) {
    case undefined:
      if (result.ok) return { status: "passed" };
      return nofail ? { status: "failed" } : failed(new UnexpectedExit(`${title}: exit code ${result.code}`, result));
    case "dismissed":
      return { status: "stopped" };
    case "timeout": {
      const note = `timed out after ${stopReason.seconds}s`;
      return failed(new CommandTimedOut(`${title}: ${note}`, result, stopReason.seconds), note);
    }
    case "aborted":
      return failed(new Failure(`${title}: aborted`, result, stopReason.error), "aborted");
    case "stopped":
      return judgeStop(stopReason.error, result);
    case "error":
      return judgeError(stopReason.error, result, { title, nofail });
  }
}

/** A signal, or a failure elsewhere, has ended the command. */
function judgeStop(error: Stopped, { code }: Result): Judgement {
  if (error instanceof Interrupted) return { status: "failed", note: error.message, error };
  return { status: CANCELLED_CODES.includes(code) ? "cancelled" : "cancelled with output", error };
}

/** The command could not start, or a runner, a watcher or a stream has thrown. That may be `undefined`. */
function judgeError(error: unknown, result: Result, options: RunOptions): Judgement {
  if (error === undefined) return judgeError(new WatcherError(NO_REASON), result, options);
  const { title, nofail } = options;
  const note = messageOf(error);
  if (error instanceof CannotStart) {
    return nofail ? { status: "failed", note } : { status: "failed", error: new UnexpectedExit(note, result, error) };
  }
  if (!(error instanceof WatcherError)) return { status: "failed", error };
  return failed(Object.assign(new WatcherFailure(`${title}: ${note}`, result, error), { exitCode: 1 }), note);
}

/** The verdict for a failure of which the report says all. */
function failed(error: Failure, note?: string): Judgement {
  error.reported = true;
  return { status: "failed", note, error };
}
