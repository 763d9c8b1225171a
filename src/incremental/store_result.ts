// Compares a duty's files before and after its run, and keeps the result as far as it holds.
import { LAG_MS } from "../core/file_time.ts";
import { resolve } from "../core/path.ts";
import type { FoundFiles } from "../files/found_files.ts";
import { commonPath } from "../files/overlap.ts";
import { type Flaw, misplaced } from "../store/output_paths.ts";
import { judgeOutputs, type OutputsSeen } from "../store/ownership.ts";
import type { Success } from "../store/record.ts";
import { ResultDraft, storedSize } from "../store/stored_result.ts";
import { tellNeighbours, type Writer, type WriterNotice } from "../store/writers.ts";
import type { UpToDateCheck } from "./up_to_date_check.ts";

/** After a failure or Ctrl-C, nobody should have to wait while more than this is read. */
const MOST_BYTES_AFTER_FAILURE = 256 << 20;

export interface FilesBefore {
  readonly outputs: OutputsSeen;
  readonly startTime: number;
  findChangedInput(): Promise<string | undefined>;
}

export type RunResult =
  | { readonly kind: "failed" }
  | { readonly kind: "disturbed"; readonly cause: string }
  | { readonly kind: "incomplete"; readonly globs: readonly string[] }
  /** All of these are recorded, so that the duty can be skipped. */
  | { readonly kind: "stored" | "passed" | "stamped" }
  | { readonly kind: "unstored"; readonly cause: string; readonly isMendable?: boolean }
  | { readonly kind: "oversized"; readonly bytes: number };

/** Comes just before the duty's code. If it has outputs, the lock is held from here on. */
export async function lookBefore(check: UpToDateCheck): Promise<FilesBefore> {
  check.cache.view.reset();
  const findChangedInput = check.fingerprint.watch();
  const outputs = await check.outputsNow();
  // With `clean` the outputs are the duty's wherever they come from.
  return { outputs, findChangedInput, startTime: check.description.clean ? 0 : Date.now() - LAG_MS };
}

/** Records whose the outputs are now. Given `success`, it also records and stores the result. */
export async function storeResult(
  check: UpToDateCheck,
  before: FilesBefore,
  success: Success | undefined,
  { notice, log }: { notice?: WriterNotice; log: string },
): Promise<RunResult> {
  const { cache, description: { outputs, adopts }, fingerprint, writer } = check;
  cache.view.reset();
  if (!success && (outputs.isEmpty || sizeOf(check.outputs.find()) > MOST_BYTES_AFTER_FAILURE)) {
    return { kind: "failed" };
  }
  const after = await check.outputsNow();
  check.assumeOutputs(after.snapshot);
  const rivals = notice?.rivals ?? [];
  if (notice?.wasMissed) {
    // The run that came since may have taken this one's files for its own.
    tellNeighbours(cache, { outputs, isDestructive: true });
    check.forgetRival();
    check.recordAttempt(after.snapshot, new Map());
    return { kind: "disturbed", cause: ".duty was deleted while it ran, and another run has come since" };
  }
  const isContested = (path: string) => rivals.some((rival) => rival.outputs.contains(resolve(outputs.folder, path)));
  const { startTime } = before;
  const { own, flaw } = judgeOutputs(before.outputs, after, { writer, startTime, adopts, isContested });
  const objection = success && await objectionTo(check, before, after, rivals);
  if (!success || objection) {
    check.recordAttempt(after.snapshot, own);
    return objection ?? { kind: "failed" };
  }
  const result: RunResult = success.isUnrestorable ? { kind: "stamped" } : await storability(check, after, flaw);
  const unstored = result.kind === "unstored" ? result.cause : undefined;
  check.recordSuccess(success, own, { isBuiltHere: true, unstored });
  if (result.kind === "passed") storePass(check, success, log);
  if (result.kind === "stored") {
    const { snapshot: { items }, files } = after;
    using draft = new ResultDraft(cache.state);
    await draft.addFiles(outputs.folder, items, (path) => files.byPath.get(path)!.size);
    draft.commit(fingerprint.digest, items, success, log);
  }
  return result;
}

/** A pass is a result without files. */
export function storePass({ cache, fingerprint }: UpToDateCheck, success: Success, log: string): void {
  using draft = new ResultDraft(cache.state);
  draft.commit(fingerprint.digest, [], success, log);
}

/** Why a run that succeeded still cannot be recorded. */
async function objectionTo(
  { description: { outputs }, lacksInputs }: UpToDateCheck,
  before: FilesBefore,
  { files }: OutputsSeen,
  rivals: readonly Writer[],
): Promise<RunResult | undefined> {
  const globs = outputs.globs.unused([...files.byPath.keys()]);
  if (globs.length > 0) return { kind: "incomplete", globs };
  if (lacksInputs) return { kind: "failed" };
  const changed = await before.findChangedInput();
  if (changed !== undefined) return { kind: "disturbed", cause: `${changed} while it ran` };
  const service = rivals.find(({ service }) => service !== undefined)?.service;
  if (service) return { kind: "disturbed", cause: `the service ${service} was up, and may have written its outputs` };
  const isOverrun = rivals.some((rival) => rival.isDestructive && commonPath(rival.outputs, outputs));
  return isOverrun ? { kind: "disturbed", cause: "another run was replacing its outputs" } : undefined;
}

async function storability(check: UpToDateCheck, { snapshot, files }: OutputsSeen, flaw?: Flaw): Promise<RunResult> {
  const { cache, description: { outputs } } = check;
  if (outputs.isEmpty) return { kind: "passed" };
  const unfit = misplaced(cache.root, outputs, snapshot.items);
  if (unfit) return { kind: "unstored", cause: check.describe(unfit) };
  if (flaw) return { kind: "unstored", cause: await check.describeWithAdvice(flaw), isMendable: check.hasAdvice };
  const bytes = sizeOf(files);
  return bytes > cache.state.limit ? { kind: "oversized", bytes } : { kind: "stored" };
}

function sizeOf(files: FoundFiles): number {
  return storedSize([...files.byPath.values()].filter(({ isFile }) => isFile).map(({ size }) => size));
}
