import { join, resolve } from "../core/path.ts";
import type { FileSet } from "../files/file_set.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { hashText } from "../files/hash.ts";
import { digestOf, type Item, kindOf, targetOf } from "../files/items.ts";
import { Snapshot } from "../files/snapshot.ts";
import type { Journal } from "../journal/journal.ts";
import type { Success } from "../store/record.ts";

const EMPTY_FILE = hashText("");

export interface Provenance {
  readonly fingerprint: string;
  /** A digest of what the duty took from other duties and from groups of files, which it hands on. */
  readonly lineage: string;
  /** Whether it has no outputs, or such as only stand for work that it does elsewhere. */
  readonly isStamp: boolean;
  /** The change that led to this result. */
  readonly cause?: string;
}

/**
 * What a duty has left for those that come after it. They depend on its outputs as they find them, so a rebuild to the
 * same bytes is no change. Where the outputs say too little, they depend on all that the duty depended on.
 */
export class DutyResult {
  #digest?: { readonly of: Snapshot; readonly text: string };

  constructor(readonly declared: FolderGlobs, readonly outputs: FileSet, readonly provenance: Provenance) {}

  /** It covers the outputs as they are now, less those that are the reader's `own` outputs too. */
  async digestFor(own: FolderGlobs): Promise<string> {
    const all = await this.outputs.snapshot();
    const isShared = ([path]: Item) => own.contains(join(this.declared.folder, path));
    if (own.isNear(this.declared) && all.items.some(isShared)) {
      return this.#digestOf(Snapshot.of(all.items.filter((item) => !isShared(item))), false);
    }
    if (this.#digest?.of !== all) {
      this.#digest = { of: all, text: this.#digestOf(all, !this.provenance.isStamp) };
    }
    return this.#digest.text;
  }

  #digestOf(outputs: Snapshot, areTelling: boolean): string {
    const { fingerprint, lineage } = this.provenance;
    return hashText(`${lineage} ${areTelling ? "" : fingerprint} ${outputs.digest}`);
  }
}

/**
 * Whether outputs show all that a duty has done. Empty files do not, nor does a link to something that is not among
 * them.
 */
export function speakForThemselves({ items }: Snapshot, declared: FolderGlobs): boolean {
  const hasContents = ([, content]: Item) => kindOf(content) === "file" && digestOf(content) !== EMPTY_FILE;
  const leadsElsewhere = ([path, content]: Item) =>
    kindOf(content) === "link" && !declared.contains(resolve(declared.folder, path, "..", targetOf(content)));
  return items.some(hasContents) && !items.some(leadsElsewhere);
}

/** What an incremental duty has come to, if that can be trusted. */
export interface Outcome {
  readonly result: DutyResult;
  readonly success: Success;
  /** The digests of its inputs as it found them, and of its outputs as it left them. */
  readonly inputs: string;
  readonly outputs: string;
}

export type Outcomes = WeakMap<Journal, Outcome>;
