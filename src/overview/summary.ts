// The line that ends a run of several duties.
import { spanOf } from "../journal/conclusions.ts";
import type { Journal, Outcome } from "../journal/journal.ts";
import { isWork, type Task } from "../plan/task.ts";
import { duration } from "../report/duration.ts";
import type { Reporter } from "../report/reporter.ts";
import { styleFor } from "../report/terminal/style.ts";
import { commandFor, type LineFlags } from "./again.ts";

const MOST_NAMES = 3;
/** In the order of the line. */
const WORDS = {
  "failed": "failed",
  "cancelled": "cancelled",
  "not run": "not run",
  "ran": "ran",
  "restored": "restored",
  "up-to-date": "up to date",
  "skipped": "skipped",
} as const satisfies Record<Outcome | "not run", string>;

interface FinishedPlan {
  readonly planned: Iterable<Task>;
  readonly journals: readonly Journal[];
  /** The names of the duties that have failed the run. A service may do so after its task run has ended. */
  readonly failed: readonly string[];
  readonly code: number;
}

/** Nothing for a run of one duty, whose report says it all. */
export async function summaryOf(plan: FinishedPlan, flags: LineFlags, reporter: Reporter): Promise<string | undefined> {
  const { planned, journals, failed, code } = plan;
  const style = await styleFor(reporter.terminal.stderr);
  const standings = new Map<Task, keyof typeof WORDS>([...planned].map((task) => [task, "not run"]));
  for (const run of journals) if (standings.get(run.task) !== "failed") standings.set(run.task, standingOf(run));
  const culprits = [...standings.keys()].filter((task) => failed.includes(task.name));
  for (const task of culprits) standings.set(task, "failed");
  const counted = [...standings].filter(([task, standing]) => isWork(task) || standing === "failed");
  // A run whose work was all done, and whose services were then stopped, has nothing to add. Nor has a dry one.
  const isOnlyStopped = code !== 0 && counted.every(([, it]) => !["failed", "cancelled", "not run"].includes(it));
  if (counted.length < 2 || isOnlyStopped || journals.every(({ settings }) => settings.options.dry)) return undefined;

  const groups = Map.groupBy(counted, ([, standing]) => standing);
  const parts = Object.entries(WORDS).flatMap(([standing, words]) => {
    const names = groups.get(standing as keyof typeof WORDS)?.map(([{ name }]) => name);
    return names ? `${names.length} ${words}${standing === "failed" ? ` (${some(names)})` : ""}` : [];
  });
  const saved = journals.reduce((sum, run) => sum + (run.last("skip")?.saved ?? 0), 0);
  const time = ` in ${duration(performance.now() / 1000)}${saved >= 0.05 ? `, ${duration(saved)} saved` : ""}`;
  const again = code !== 0 && culprits.length <= MOST_NAMES && commandFor(culprits, journals, flags);
  const advice = again ? `. Again: ${reporter.program} ${again}` : "";
  return `${code === 0 ? style.green("✓") : style.red("✗")} ${parts.join(", ")}${time}${advice}`;
}

function standingOf(run: Journal): keyof typeof WORDS {
  const outcome = run.last("ended")?.outcome ?? "cancelled";
  return outcome === "cancelled" && !spanOf(run) ? "not run" : outcome;
}

function some(names: readonly string[]): string {
  return [...names.slice(0, MOST_NAMES), ...names.length > MOST_NAMES ? ["…"] : []].join(", ");
}
