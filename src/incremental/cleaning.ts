// What must hold before `clean: true` may delete anything.
import type { FolderGlobs } from "../files/folder_globs.ts";
import { commonPath } from "../files/overlap.ts";
import { DutyError } from "../core/error.ts";
import { pathKey, relative, upward } from "../core/path.ts";
import type { PendingRun } from "./verdict.ts";
import type { Task } from "../plan/task.ts";
import { globsOf } from "./task_globs.ts";

interface Claim {
  readonly task: Task;
  readonly outputs: FolderGlobs;
}

/** Throws if a duty with `clean` has outputs that are not its alone to delete. */
export function checkCleaning(tasks: Iterable<Task>, project: string): void {
  const claims = [...tasks].filter(({ outputs }) => outputs).map((task) => ({
    task,
    outputs: globsOf(task, "outputs"),
  }));
  for (const claim of claims) if (claim.task.duty.options.clean) checkAlone(claim, project);
  for (const [a, b] of neighbours(claims)) {
    const [cleaner, other] = a.task.duty.options.clean ? [a, b] : [b, a];
    const isSameDuty = a.task.duty === b.task.duty && a.task.folder === b.task.folder;
    const shared = cleaner.task.duty.options.clean && !isSameDuty && commonPath(a.outputs, b.outputs);
    if (!shared) continue;
    const problem = `its outputs and those of ${other.task.name} both match ${relative(project, shared)}`;
    throw refusal(cleaner.task, `${problem}. Give each duty outputs of its own`);
  }
}

/** Globs do not follow `ctx.cd`, so the duty would delete in one folder what it builds in another. */
export function checkFolderOfCleaning({ journal: { task }, context }: PendingRun): void {
  if (!task.duty.options.clean || context.folder.path === task.folder) return;
  const moved = `ctx.cd has moved it to ${relative(task.folder, context.folder.path)}`;
  throw new DutyError(`clean is refused, because ${moved}, and its outputs stay relative to its own folder`);
}

function checkAlone({ task, outputs }: Claim, project: string): void {
  const coversAll = outputs.globs.matches("any name") && outputs.globs.matches("any name/and another");
  if (coversAll) throw refusal(task, "its outputs are its whole folder");
  const shared = commonPath(outputs, globsOf(task, "inputs"));
  if (!shared) return;
  const problem = `its inputs and its outputs both match ${relative(project, shared)}`;
  throw refusal(task, `${problem}. Exclude the outputs from the inputs with "!"`);
}

/** The pairs of which one has a base at or above a base of the other. Comparing all with all would be quadratic. */
function* neighbours(claims: readonly Claim[]): Generator<[Claim, Claim]> {
  const bases = claims.flatMap((claim) => claim.outputs.bases.map((base) => ({ base: pathKey(base), claim })));
  const byBase = Map.groupBy(bases, ({ base }) => base);
  for (const { base, claim } of bases) {
    for (const above of upward(base)) {
      for (const other of byBase.get(above) ?? []) if (other.claim !== claim) yield [claim, other.claim];
    }
  }
}

function refusal({ name }: Task, problem: string): DutyError {
  return new DutyError(`${name}: clean is refused, because ${problem}`);
}
