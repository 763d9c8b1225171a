import { type Flaw, misplaced } from "../store/output_paths.ts";
import { Restore } from "../store/restore.ts";
import { Snapshot } from "../files/snapshot.ts";
import { StoredResult } from "../store/stored_result.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";
import { WriterNotice } from "../store/writers.ts";

/** The result in the local store for the duty's fingerprint, if there is one that fits. It counts as used. */
export async function findStored(check: UpToDateCheck): Promise<StoredResult | undefined> {
  const { cache, description, fingerprint } = check;
  const stored = StoredResult.read(cache.state, fingerprint.digest);
  if (!stored || misplaced(cache.root, description.outputs, stored.items)) return undefined;
  if (await check.outdatedFact(stored.success)) return undefined;
  stored.touch();
  return stored;
}

/**
 * Brings back outputs that are stored for the duty's fingerprint, and records them. Returns what is in their way, if
 * anything. The caller holds the duty's lock.
 */
export async function restoreOutputs(check: UpToDateCheck, stored: StoredResult): Promise<Flaw | undefined> {
  const { cache, description } = check;
  using restore = new Restore(cache, description, stored, await check.outputsNow(), check.writer);
  const flaw = restore.obstacle;
  if (flaw) return flaw;
  await restore.prepare();

  using _notice = new WriterNotice(cache, check.record.name, {
    outputs: description.outputs,
    isDestructive: description.clean,
  });
  cache.view.noteWrites(check.outputs.footprint);
  const { items, own } = restore.apply();
  check.assumeOutputs(Snapshot.of(items));
  check.recordRestore(stored.success, own);
}
