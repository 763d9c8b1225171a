// Whether one duty has to run, and why. Whatever goes wrong in here, the answer is that it does.
import type { RunOptions } from "../command/options.ts";
import { messageOf, Stopped } from "../core/error.ts";
import { hashText } from "../files/hash.ts";
import { callersOf } from "../journal/conclusions.ts";
import type { Journal, Skip } from "../journal/journal.ts";
import { lock } from "../store/lock.ts";
import type { Success } from "../store/record.ts";
import { processOf } from "../store/writers.ts";
import type { CacheSession } from "./cache_session.ts";
import { checkFolderOfCleaning } from "./cleaning.ts";
import { recordIdOf } from "./duty_describer.ts";
import { findResult, suffices } from "./find_result.ts";
import { Recorder } from "./recorder.ts";
import { decodeValue } from "./return_value.ts";
import { warningOfUnbuilt } from "./unbuilt_dependency.ts";
import { UpToDateCheck } from "./up_to_date_check.ts";
import type { PendingRun, Verdict } from "./verdict.ts";

/** There is no `check` if the duty's files cannot be read. With a `doubt`, it lacks something that the duty depends on. */
interface Examination {
  readonly check?: UpToDateCheck;
  readonly doubt?: string;
}

export async function decide(session: CacheSession, run: PendingRun): Promise<Verdict> {
  const { journal, journal: { task } } = run;
  const options = run.context.commands.effective();
  if (options.runner?.simulates) return { kind: "run" };
  checkFolderOfCleaning(run);

  // Most duties are up to date, and to see that takes no lock: a run invalidates the record before it writes.
  let { check, doubt } = await examine(session, run, options);
  let isNested = task.outputs !== undefined && isCalledByItself(journal);
  const forcedReason = () =>
    session.setup.force ? "--force was given" : doubt ?? (isNested ? "it is running already" : undefined);
  const reasonToRun = () => forcedReason() ?? check!.reason ?? reasonDespiteRecord(session, run, check!, options);
  using held = new DisposableStack();
  if (task.outputs && !isNested && !options.dry && reasonToRun() !== undefined) {
    isNested = await takeLock(session, run, held) === "held by an ancestor";
    if (!isNested && check?.record.isOutdated) {
      session.cache.view.reset();
      ({ check, doubt } = await examine(session, run, options));
    }
  }
  if (check) warnOfUnusedInputs(session, journal, check);

  const reason = reasonToRun();
  if (reason === undefined) return await upToDate(session, journal, check!, options);
  const maySearch = !options.dry && forcedReason() === undefined && check!.reason !== undefined && !check!.lacksInputs;
  const search = maySearch ? await findResult(session, run, check!) : undefined;
  if (search?.kind === "found") {
    return skip(session, journal, check!, search.success, { outcome: "restored", source: search.source });
  }

  journal.add({ kind: "outdated", reason });
  // A reason that names a file which has turned up has said what is in the way.
  if (search && !(search.isBlocked && check!.hasFoundStrangers)) {
    for (const words of search.remarks) journal.add({ kind: "remark", words });
  }
  if (options.dry) return { kind: "run" };
  const unbuilt = await warningOfUnbuilt(task, session.cache.root, session.setup.activity());
  if (unbuilt) session.warn(journal, unbuilt);
  const recording = new Recorder(session, run, {
    check: !isNested && task.id !== undefined ? check : undefined,
    isTrusted: doubt === undefined,
    isNested,
    keepStored: search?.isBlocked ?? false,
    held: held.move(),
  });
  return { kind: "run", recording };
}

async function examine(session: CacheSession, run: PendingRun, options: RunOptions): Promise<Examination> {
  try {
    const { description, doubt } = await session.describer.describe(run, options);
    return { check: await UpToDateCheck.examine(session.cache, description), doubt };
  } catch (error) {
    if (error instanceof Stopped) throw error;
    session.warn(run.journal, `${messageOf(error)}, so this run is not cached`);
    return { doubt: "its files cannot be read" };
  }
}

function isCalledByItself(journal: Journal): boolean {
  const { duty, folder } = journal.task;
  return callersOf(journal).some(({ task }) => task.duty === duty && task.folder === folder);
}

function reasonDespiteRecord(
  { cache }: CacheSession,
  run: PendingRun,
  { record }: UpToDateCheck,
  { dry }: RunOptions,
): string | undefined {
  if (!suffices(run, record.last!.success!)) {
    return "its caller needs its return value, which was not plain data, or held a secret";
  }
  return dry || cache.isWritable ? undefined : "its record is read-only";
}

/** Without a lock file the outputs are this run's to write, for want of better. */
function takeLock(
  session: CacheSession,
  { journal: { task }, context }: PendingRun,
  held: DisposableStack,
): Promise<"taken" | "held by an ancestor" | undefined> {
  const { state } = session.cache;
  const name = hashText(recordIdOf(task));
  const onWait = () => session.reporter.warn(`${task.name}: waiting for another duty process that is running it`);
  const options = { signal: context.commands.signal, holder: () => processOf(state, name), onWait };
  return session.attempt(async () => held.use(await lock(state, name, options)) ? "taken" : "held by an ancestor");
}

/** The members of a workspace share their globs, so there it is no mistake if only some of them match. */
function warnOfUnusedInputs(session: CacheSession, journal: Journal, check: UpToDateCheck): void {
  if (journal.task.member && !check.lacksInputs) return;
  for (const glob of check.unusedInputs) session.warn(journal, `input "${glob}" matches no file`);
}

async function upToDate(
  session: CacheSession,
  journal: Journal,
  check: UpToDateCheck,
  { dry }: RunOptions,
): Promise<Verdict> {
  const { success, unstored } = check.record.last!;
  if (!dry) await session.attempt(() => check.refresh());
  if (unstored) journal.add({ kind: "remark", words: `is not stored, because ${unstored}` });
  return skip(session, journal, check, success!, { outcome: "up-to-date" });
}

function skip(session: CacheSession, journal: Journal, check: UpToDateCheck, success: Success, how: Skip): Verdict {
  session.describer.publish(journal, check.outcome(success));
  return { kind: "skip", skip: { ...how, saved: success.seconds }, returned: decodeValue(success.value) };
}
