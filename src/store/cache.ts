import { relative, resolve } from "../core/path.ts";
import { FileGroup } from "./file_group.ts";
import { FileSet, type FileSource, inputsIn } from "../files/file_set.ts";
import { FileView } from "../files/file_view.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { DutyRecord } from "./record.ts";
import { State } from "./state.ts";
import { trim } from "./trim.ts";

export interface CacheOptions {
  /** The most that `.duty/` may hold, in bytes. */
  readonly limit?: number;
  /** Gives another number whenever the user's code has started or ended. */
  activity(): number;
}

/** A duty's record, and its input files, which start from what that knows of them. */
export interface OpenedDuty {
  readonly record: DutyRecord;
  readonly inputFiles: FileSet;
}

/** A project's cache, for the length of one invocation. */
export class Cache {
  readonly view: FileView;
  readonly state: State;
  readonly #groups = new Map<string, FileGroup>();
  /** By id, each duty that has been opened. It has a value only while it waits for its check. */
  readonly #early = new Map<string, (OpenedDuty & { epoch: number; inputs: FolderGlobs }) | undefined>();
  #isWritable?: boolean;

  constructor(readonly root: string, { limit, activity }: CacheOptions) {
    this.view = new FileView(activity);
    this.state = new State(root, this.view, limit);
  }

  /** Records that cannot be written cannot be trusted either: a run may have failed to invalidate them. */
  get isWritable(): boolean {
    this.#isWritable ??= this.#probe();
    return this.#isWritable;
  }

  open(id: string, inputs: FolderGlobs, onLargeNodeModules?: (folder: string) => void): OpenedDuty {
    const early = this.#early.get(id);
    this.#early.set(id, undefined);
    if (early?.epoch === this.view.epoch && early.inputs.globs === inputs.globs) return early;
    const record = new DutyRecord(this.state, id);
    return { record, inputFiles: new FileSet(this.view, inputsIn(inputs, onLargeNodeModules), record.last?.inputs) };
  }

  /** Does some of the work of a check that is yet to come. */
  async readEarly(id: string, inputs: FolderGlobs): Promise<void> {
    if (this.#early.has(id)) return;
    const opened = this.open(id, inputs);
    this.#early.set(id, { ...opened, inputs, epoch: this.view.epoch });
    await opened.inputFiles.snapshot();
  }

  /** The group that is known by `key`. `--why` calls it `name`. */
  group(name: string, source: () => FileSource, key: string = name): FileGroup {
    const group = this.#groups.get(key) ?? new FileGroup(this.state, this.view, name, key, source());
    this.#groups.set(key, group);
    return group;
  }

  /** A path that is relative to `folder`, as messages give it: relative to the project. */
  show(folder: string, path: string): string {
    return folder === this.root ? path : relative(this.root, resolve(folder, path));
  }

  close(): void {
    for (const group of this.#groups.values()) group.save();
    if (this.state.growth > 0) trim(this.state);
  }

  #probe(): boolean {
    try {
      const probe = this.state.writable("duties", `${Deno.pid}.probe`);
      Deno.writeTextFileSync(probe, "");
      Deno.removeSync(probe);
      return true;
    } catch {
      return false;
    }
  }
}
