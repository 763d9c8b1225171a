// Whether one duty has to run, and why. Whatever goes wrong in here, the answer is that it does.
import { messageOf, Stopped } from "../core/error.ts";
import { hashText } from "../files/hash.ts";
import { callersOf } from "../journal/conclusions.ts";
import type { Journal, Skip } from "../journal/journal.ts";
import { lock, type Waiting } from "../store/lock.ts";
import type { Success } from "../store/record.ts";
import { mayWaitForThisProcess } from "../store/writers.ts";
import type { CacheSession } from "./cache_session.ts";
import { checkFolderOfCleaning } from "./cleaning.ts";
import { recordIdOf } from "./duty_describer.ts";
import { findResult, suffices } from "./find_result.ts";
import { Recorder } from "./recorder.ts";
import { decodeValue } from "./return_value.ts";
import { warningOfUnbuilt } from "./unbuilt_dependency.ts";
import { UpToDateCheck } from "./up_to_date_check.ts";
import type { PendingRun, Recording, SkipVerdict, Verdict } from "./verdict.ts";

/** How a duty stands. There is no `check` if its files cannot be read. */
interface Standing {
  readonly check?: UpToDateCheck;
  /** What the check lacks of all that the duty depends on, if anything. */
  readonly doubt?: string;
  /** Whether a run that led to this one is writing the same outputs. */
  readonly isNested: boolean;
}

export async function decide(session: CacheSession, run: PendingRun): Promise<Verdict> {
  const { order } = session;
  const { task } = run.journal;
  if (task.isLeftOut) return await onlyLook(session, run);
  let verdict: Verdict;
  {
    using _ = order?.checking(task);
    verdict = await skipOrRun(session, run);
  }
  if (!order || verdict.kind === "skip" || !verdict.begin) return verdict;
  await order.turnOf(task);
  return { ...verdict, priority: order.wayOf(task) };
}

/** For a duty that `--only` leaves out. Unless it is up to date, those after it have no result to trust. */
async function onlyLook(session: CacheSession, run: PendingRun): Promise<Verdict> {
  const { check, doubt } = await examine(session, run);
  if (check && (doubt ?? check.reason) === undefined) {
    session.describer.publish(run.journal, check.outcome(check.record.last!.success!));
  }
  return { kind: "skip", skip: { outcome: "skipped" } };
}

async function skipOrRun(session: CacheSession, run: PendingRun): Promise<Verdict> {
  const { journal } = run;
  const { runner, dry } = run.context.commands.effective();
  if (runner?.simulates) return { kind: "run" };
  checkFolderOfCleaning(run);

  // Most duties are up to date, and to see that takes no lock: a run invalidates the record before it writes.
  const standing = await session.checks.use(() => examine(session, run));
  if (standing.check) warnOfUnusedInputs(session, journal, standing.check);
  const reason = reasonToRun(session, run, standing);
  if (reason === undefined) return await upToDate(session, run, standing.check!);
  if (!dry) return await session.searches.use(() => restoreOrRun(session, run, standing));
  journal.add({ kind: "outdated", reason });
  return { kind: "run" };
}

/** Why the duty is not up to date: the answer to "why did this run?". */
function reasonToRun(session: CacheSession, run: PendingRun, standing: Standing): string | undefined {
  const reason = forcedReason(session, standing) ?? standing.check!.reason;
  if (reason !== undefined) return reason;
  if (!suffices(run, standing.check!.record.last!.success!)) {
    return "its caller needs its return value, which was not plain data, or held a secret";
  }
  return run.journal.settings.options.dry || session.cache.isWritable ? undefined : "its record is read-only";
}

/** What makes the duty run, whatever has been recorded. */
function forcedReason({ setup }: CacheSession, { doubt, isNested }: Standing): string | undefined {
  return setup.force ? "--force was given" : doubt ?? (isNested ? "it is running already" : undefined);
}

/** The lock is let go again, so that a duty that waits for a job slot keeps no file open and no process waiting. */
async function restoreOrRun(session: CacheSession, run: PendingRun, earlier: Standing): Promise<Verdict> {
  const { journal } = run;
  using held = new DisposableStack();
  const standing = await underLock(session, run, earlier, held, (wait) => wait());
  const { check } = standing;
  const reason = reasonToRun(session, run, standing);
  if (reason === undefined) return await upToDate(session, run, check!);
  const maySearch = forcedReason(session, standing) === undefined && check!.reason !== undefined && !check!.lacksInputs;
  const search = maySearch ? await findResult(session, run, check!) : undefined;
  if (search?.kind === "found") {
    const { success, source } = search;
    const isOwnPass = source === "local" && check!.description.outputs.isEmpty;
    const how: Skip = isOwnPass ? { outcome: "up-to-date" } : { outcome: "restored", source };
    return skip(session, journal, check!, success, how);
  }

  journal.add({ kind: "outdated", reason });
  // A reason that names a file which has turned up has said what is in the way.
  if (search && !(search.isBlocked && check!.hasFoundStrangers)) {
    for (const words of search.remarks) journal.add({ kind: "remark", words });
  }
  const unbuilt = await warningOfUnbuilt(journal.task, session.cache.root);
  if (unbuilt) session.warn(journal, unbuilt);
  const keepStored = search?.isBlocked ?? false;
  return { kind: "run", begin: (withoutSlot) => begin(session, run, standing, { keepStored, withoutSlot }) };
}

async function begin(
  session: CacheSession,
  run: PendingRun,
  earlier: Standing,
  { keepStored, withoutSlot }: { keepStored: boolean; withoutSlot: Waiting },
): Promise<SkipVerdict | Recording> {
  const { commands: { signal } } = run.context;
  const { interrupts } = session.setup.supervisor;
  await session.cache.jointLook.room();
  // A Ctrl-C that is on its way must not cost the outputs, which `clean` is about to delete.
  if (interrupts.isBehind) await interrupts.catchUp();
  signal.throwIfAborted();
  using held = new DisposableStack();
  const standing = await underLock(session, run, earlier, held, withoutSlot);
  const { check, doubt, isNested } = standing;
  signal.throwIfAborted();
  if (reasonToRun(session, run, standing) === undefined) return await upToDate(session, run, check!);
  const canRecord = !isNested && run.journal.task.id !== undefined;
  const how = { check: canRecord ? check : undefined, isTrusted: doubt === undefined, isNested, keepStored };
  using started = new DisposableStack();
  const recorder = started.use(new Recorder(session, run, { ...how, held: held.move() }));
  await recorder.begin();
  started.move();
  return recorder;
}

/** Takes the duty's lock, and says how it stands then. Without a lock file the outputs are its own to write. */
async function underLock(
  session: CacheSession,
  run: PendingRun,
  standing: Standing,
  held: DisposableStack,
  waiting: Waiting,
): Promise<Standing> {
  const { journal: { task }, context: { commands: { signal } } } = run;
  if (!task.outputs || standing.isNested) return standing;
  const { state, view } = session.cache;
  const name = hashText(recordIdOf(task));
  const onWait = () => session.reporter.warn(`${task.name}: waiting for another duty process that is running it`);
  const options = { signal, waiting, onWait, isHolderWaiting: () => mayWaitForThisProcess(state, name) };
  const isNested = await session.attempt(async () => !held.use(await lock(state, name, options)));
  if (isNested) return { ...standing, isNested };
  if (!standing.check?.record.isOutdated) return standing;
  view.reset();
  return await examine(session, run);
}

async function examine(session: CacheSession, run: PendingRun): Promise<Standing> {
  const isNested = run.journal.task.outputs !== undefined && isCalledByItself(run.journal);
  try {
    const { description, doubt } = session.describer.describe(run, run.context.commands.effective());
    return { check: await UpToDateCheck.examine(session.cache, description), doubt, isNested };
  } catch (error) {
    if (error instanceof Stopped) throw error;
    session.warn(run.journal, `${messageOf(error)}, so this run is not cached`);
    return { doubt: "its files cannot be read", isNested };
  }
}

function isCalledByItself(journal: Journal): boolean {
  const { duty, folder } = journal.task;
  return callersOf(journal).some(({ task }) => task.duty === duty && task.folder === folder);
}

/** The members of a workspace share their globs, so there it is no mistake if only some of them match. */
function warnOfUnusedInputs(session: CacheSession, journal: Journal, check: UpToDateCheck): void {
  if (journal.task.member && !check.lacksInputs) return;
  for (const glob of check.unusedInputs) session.warn(journal, `input "${glob}" matches no file`);
}

async function upToDate(session: CacheSession, { journal }: PendingRun, check: UpToDateCheck): Promise<SkipVerdict> {
  const { success, unstored } = check.record.last!;
  if (!journal.settings.options.dry) await session.attempt(() => check.refresh());
  if (unstored) journal.add({ kind: "remark", words: `is not stored, because ${unstored}` });
  return skip(session, journal, check, success!, { outcome: "up-to-date" });
}

function skip(session: CacheSession, journal: Journal, check: UpToDateCheck, success: Success, how: Skip): SkipVerdict {
  session.describer.publish(journal, check.outcome(success));
  return { kind: "skip", skip: { ...how, saved: success.seconds }, returned: decodeValue(success.value) };
}
