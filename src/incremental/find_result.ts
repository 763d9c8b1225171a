// The search for an earlier result of a duty that is not up to date: here, and then in the shared cache.
import { reasonOf } from "../core/error.ts";
import { Snapshot } from "../files/snapshot.ts";
import { type Flaw, misplaced } from "../store/output_paths.ts";
import type { Success } from "../store/record.ts";
import { Restore } from "../store/restore.ts";
import { restoreLog } from "../store/run_log.ts";
import { StoredResult } from "../store/stored_result.ts";
import { WriterNotice } from "../store/writers.ts";
import type { CacheSession } from "./cache_session.ts";
import { seemsToHaveLastingEffect } from "./lasting_effect.ts";
import { storePass } from "./store_result.ts";
import { decodeValue } from "./return_value.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import type { PendingRun } from "./verdict.ts";

export type Search =
  | { readonly kind: "found"; readonly source: "local" | "shared"; readonly success: Success }
  /** `remarks` are for `--why`. It `isBlocked` if a stored result is good, and only a file is in its way. */
  | { readonly kind: "missed"; readonly remarks: readonly string[]; readonly isBlocked?: boolean };

/** Whether an earlier run gives the caller all that it needs. */
export function suffices({ needsValue, journal: { task } }: PendingRun, success: Success): boolean {
  return !needsValue || task.body.kind !== "function" || decodeValue(success.value) !== undefined;
}

/** Puts what it finds in place, and records it. The caller holds the duty's lock. */
export async function findResult(session: CacheSession, run: PendingRun, check: UpToDateCheck): Promise<Search> {
  const { description, record, fingerprint } = check;
  if (!description.restore) return notShared(session, "it has restore: false");
  // That run is later than any result that is stored here, and counts for more than one from elsewhere.
  if (record.last?.attempted === fingerprint.digest) return notShared(session, "its last run here had the same inputs");
  if (StoredResult.hasFailed(check.cache.state, fingerprint.digest)) {
    return notShared(session, "it has failed here with the same inputs");
  }
  const isUndone = description.outputs.isEmpty && !!record.last && seemsToHaveLastingEffect(run.journal.task);
  if (isUndone) return notShared(session, "it seems to change something, and has run here with other inputs");
  const stored = await session.attempt(() => storedHere(check));
  const local = stored && suffices(run, stored.success)
    ? await restored(session, run, check, stored, "local")
    : missed();
  if (local.kind === "found" || local.isBlocked) return local;
  const shared = await fromSharedCache(session, run, check);
  return shared.kind === "found" ? shared : { ...shared, remarks: [...local.remarks, ...shared.remarks] };
}

/** It counts as used. */
async function storedHere(check: UpToDateCheck): Promise<StoredResult | undefined> {
  const { cache, description, fingerprint } = check;
  const stored = StoredResult.read(cache.state, fingerprint.digest);
  if (!stored || misplaced(cache.root, description.outputs, stored.items)) return undefined;
  if (await check.outdatedFact(stored.success)) return undefined;
  stored.touch();
  return stored;
}

async function fromSharedCache(session: CacheSession, run: PendingRun, check: UpToDateCheck): Promise<Search> {
  const lookup = await (await session.sharing())?.lookUp(run, check, async (success) => {
    if (!suffices(run, success)) return "has no return value for the caller";
    const fact = await check.outdatedFact(success);
    return fact && `does not fit ${fact}`;
  });
  if (!lookup) return missed();
  if ("miss" in lookup) return notShared(session, lookup.miss);
  const { success, log, stored } = lookup;
  if (!stored) await session.attempt(() => storePass(check, success, log));
  return await restored(session, run, check, stored ?? lookup, "shared");
}

/** Whatever goes wrong in here, the duty can still run. */
async function restored(
  session: CacheSession,
  { journal }: PendingRun,
  check: UpToDateCheck,
  stored: StoredResult | Pick<StoredResult, "success" | "log">,
  source: "local" | "shared",
): Promise<Search> {
  if (!(stored instanceof StoredResult) || check.description.outputs.isEmpty) {
    await session.attempt(() => check.recordSuccess(stored.success, new Map()));
  } else {
    try {
      const obstacle = await putInPlace(check, stored);
      const remark = obstacle && `is not restored, because ${await check.describeWithAdvice(obstacle)}`;
      if (remark) return { kind: "missed", remarks: [remark], isBlocked: true };
    } catch (error) {
      return missed(`is not restored, because ${reasonOf(error)}`);
    }
  }
  await session.attempt(() => restoreLog(session.cache.state, journal.task.name, stored.log));
  return { kind: "found", source, success: stored.success };
}

/** Returns what is in the way, if anything. */
async function putInPlace(check: UpToDateCheck, stored: StoredResult): Promise<Flaw | undefined> {
  const { cache, description, description: { outputs, clean } } = check;
  const current = await check.outputsNow();
  using restore = new Restore(cache, description, stored, current, check.writer);
  const { obstacle } = restore;
  if (obstacle) return obstacle;
  await restore.prepare();

  using _notice = new WriterNotice(cache, check.record.name, { outputs, isDestructive: clean });
  // With `clean`, whatever a killed restore leaves is the duty's anyway.
  if (!clean) check.recordPlacing(current, restore.toPlace);
  cache.view.noteWrites(check.outputs.footprint);
  const { items, own } = restore.apply();
  check.assumeOutputs(Snapshot.of(items));
  check.recordRestore(stored.success, own);
}

function notShared({ isSharing }: CacheSession, cause: string): Search {
  return isSharing ? missed(`is not taken from the shared cache, because ${cause}`) : missed();
}

function missed(...remarks: string[]): Search {
  return { kind: "missed", remarks };
}
