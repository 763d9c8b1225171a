import type { DutyResult } from "./duty_result.ts";
import type { Groups } from "../store/group_tree.ts";
import type { FileSource } from "../files/file_set.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import type { Facts } from "../store/record.ts";
import type { OutputRules } from "../store/restore.ts";

/** The fact that tells runs with other arguments apart. */
export const ARGUMENTS = "the arguments";

/** All that the cache knows of an incremental duty. */
export interface DutyDescription extends OutputRules {
  /** Names its record. */
  readonly id: string;
  /** They have the same folder as the outputs, which lies in the project. */
  readonly inputs: FolderGlobs;
  /** Finds the files that they stand for. */
  readonly inputSource: FileSource;
  readonly facts: Facts;
  /** Facts that the duties after it depend on too. They are asked for again after a run. */
  passedOn(): Promise<Facts>;
  /** Names a package that differs between an earlier run's facts and these. */
  packageChange(earlier: Facts, now: Facts): string | undefined;
  /** The absolute paths of the files that `facts` and `passedOn` are digests of. */
  filesBehind(): { readonly facts: readonly string[]; readonly passedOn: readonly string[] };
  /** Files that other duties depend on too. Each list makes one fact, with the name that it has here. */
  readonly groups: Readonly<Record<string, Groups>>;
  /** The incremental duties that came before it. */
  readonly upstream: readonly { readonly name: string; readonly result: DutyResult }[];
  /** Whether a reason that names one of those goes on to say what made that one run. */
  readonly tracesCauses: boolean;
  /** Whether its results may be stored and restored. */
  readonly restore: boolean;
  /** Whether an output that was there before is its own once it has rewritten that. */
  readonly adopts: boolean;
  /** The digest that a discovered fact with this probe has now, or nothing if that cannot be known. */
  recheck(probe: unknown): Promise<string | undefined>;
}
