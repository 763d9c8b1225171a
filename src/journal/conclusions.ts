// What follows from a journal. Runs may be 50,000 deep, so nothing here recurses.
import type { CommandEnd } from "../command/supervisor.ts";
import { reached } from "../core/reached.ts";
import type { Journal, Phase, RunEvent } from "./journal.ts";

/** What is wrong with a run that has such a command. */
const UNPROVEN: Readonly<Record<CommandEnd["outcome"], string | undefined>> = {
  passed: undefined,
  failed: "failed",
  forgiven: "failed",
  cancelled: "was cancelled",
  stopped: "was stopped",
  dry: "was only printed",
  simulated: "was only simulated",
  disowned: "was disowned",
};

/** Why the run proves nothing about a later one, if so. What the duties in a `pre` tolerated is their own affair. */
export function doubtAbout(journal: Journal): string | undefined {
  const counting = (run: Journal) => waitedFor(run, wasSkipped(run) ? ["pre"] : ["body", "post"]);
  for (const run of reached([journal], counting)) {
    const doubt = ownDoubt(run);
    if (doubt) return run === journal ? doubt : `${doubt} in ${run.task.name}`;
  }
}

function ownDoubt(journal: Journal): string | undefined {
  const command = journal.all("command").find(({ outcome }) => UNPROVEN[outcome]);
  if (command) return `the command \`${command.command}\` ${UNPROVEN[command.outcome]}`;
  const asked = journal.last("asked");
  if (asked) return `the question "${asked.question}" was asked`;
  if (journal.last("job")) return "a job was started";
  return journal.last("error") && "an error was caught";
}

/** Whether a command of its own or its code has failed, as opposed to being stopped. */
export function hasFailed(journal: Journal): boolean {
  const isFailure = ({ outcome }: CommandEnd) => outcome === "failed" || outcome === "forgiven";
  return journal.all("command").some(isFailure) || !!journal.last("threw");
}

export function phaseOf(journal: Journal): Phase {
  return journal.last("phase")?.phase ?? "pre";
}

/** Whether `skipIf` has skipped it. */
export function wasSkipped(journal: Journal): boolean {
  return journal.last("skip")?.outcome === "skipped";
}

export function hadDryCommand(journal: Journal): boolean {
  return journal.all("command").some(({ outcome }) => outcome === "dry");
}

/** The commands of its own whose failure `nofail` has forgiven. */
export function forgivenIn(journal: Journal): (RunEvent & { kind: "command" })[] {
  return journal.all("command").filter(({ outcome }) => outcome === "forgiven");
}

/** The runs that it has needed. One that stood in for several is among those of each. */
export function waitedFor(journal: Journal, phases: readonly Phase[] = ["pre", "body", "post"]): Journal[] {
  return journal.all("waited").filter(({ phase, as }) => phases.includes(phase) && as !== "earlier").map(({ run }) =>
    run
  );
}

/** The nearest incremental duties among those that came before it, through plain ones too. */
export function upstreamOf(journal: Journal): Journal[] {
  return [...upToIncremental(journal)].filter((run) => run.task.duty.isIncremental && run !== journal);
}

/** Whether a service on the way to those was up already, so that the duties before that are unknown. */
export function hasKeptService(journal: Journal): boolean {
  return upToIncremental(journal).values().some(({ task }) => task.hasLostSteps);
}

function upToIncremental(journal: Journal): Set<Journal> {
  return reached(waitedFor(journal, ["pre"]), (run) => run.task.duty.isIncremental ? [] : waitedFor(run));
}

/** All that its body and its clean-ups have run from code, however indirectly. */
export function calledBy(journal: Journal): Journal[] {
  return [...reached(waitedFor(journal, ["body"]), waitedFor)].filter((run) => run !== journal);
}

/** The runs that led to this one, the nearest first. */
export function* callersOf({ caller }: Journal): Generator<Journal> {
  for (; caller; caller = caller.caller) yield caller;
}

/** When its body ran, in milliseconds. One that was left behind counts until now. */
export function spanOf(journal: Journal): { start: number; end: number } | undefined {
  const start = journal.last("body began")?.time;
  return start === undefined ? undefined : { start, end: journal.last("body ended")?.time ?? performance.now() };
}
