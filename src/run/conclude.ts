import { DutyError, Interrupted, messageOf } from "../core/error.ts";
import { CannotStart } from "../process/local_runner.ts";
import type { Report } from "../report/report.ts";
import type { Ending } from "./execution.ts";
import { CommandTimedOut, Failure, UnexpectedExit, WatcherError, WatcherFailure } from "./failure.ts";
import type { RunOptions } from "./options.ts";
import type { Site } from "./session.ts";

/** How a command is reported, and what it throws. */
type Verdict = Pick<Report, "status" | "note" | "error">;

/** The codes of a command that cancellation ended. Any other is a failure of its own, which came first. */
const CANCELLED_CODES = [0, 137, 143];

/** Reports how a command ended, and returns the error that this amounts to, if any. */
export function conclude(ending: Ending, options: RunOptions, site: Site, remark?: string): unknown {
  const { result, captured, wiring } = ending;
  const { status, note, error } = judge(ending, options);
  // All that a missing program leaves is the complaint of the shell that was to merge its streams.
  const neverRan = ending.cut?.kind === "error" && ending.cut.error instanceof CannotStart;
  const streams = neverRan ? [] : wiring.chosen.filter((stream) => !wiring.live.includes(stream));
  site.session.reporter.report(options, {
    command: result.command,
    status,
    code: status === "failed" && error instanceof DutyError ? error.exitCode : result.code,
    note: [note, remark].filter(Boolean).join(", "),
    error,
    output: () => captured.pieces(wiring.chosen),
    unseen: captured.size(streams) > 0 ? () => captured.pieces(streams) : undefined,
    tail: (count) => captured.tail(wiring.chosen, count),
  });
  return error;
}

function judge({ result, cut }: Ending, { title = result.command, nofail }: RunOptions): Verdict {
  const fail = (note: string | undefined, error: Failure): Verdict => {
    error.reported = !(error.reason instanceof CannotStart);
    return { status: "failed", note, error };
  };
  switch (cut?.kind) {
    case "dismissed":
      return { status: "passed" };
    case "timeout": {
      const note = `timed out after ${cut.seconds}s`;
      return fail(note, new CommandTimedOut(`${title}: ${note}`, result, cut.seconds));
    }
    case "stopped":
      if (cut.error instanceof Interrupted) return { status: "failed", note: cut.error.message, error: cut.error };
      if (CANCELLED_CODES.includes(result.code)) return { status: "cancelled", error: cut.error };
      return { status: "cancelled with output", error: cut.error };
    case "aborted":
      return fail("aborted", new Failure(`${title}: aborted`, result, cut.error));
    case "error": {
      const note = messageOf(cut.error);
      if (cut.error instanceof CannotStart) {
        return nofail ? { status: "failed", note } : fail(undefined, new UnexpectedExit(note, result, cut.error));
      }
      if (!(cut.error instanceof WatcherError)) return { status: "failed", error: cut.error };
      return fail(note, Object.assign(new WatcherFailure(`${title}: ${note}`, result, cut.error), { exitCode: 1 }));
    }
  }
  if (result.ok) return { status: "passed" };
  if (nofail) return { status: "failed" };
  return fail(undefined, new UnexpectedExit(`${title}: exit code ${result.code}`, result));
}
