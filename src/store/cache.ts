import { attempt } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { relative, resolve } from "../core/path.ts";
import { FileGroup } from "./file_group.ts";
import type { FileSource } from "../files/file_set.ts";
import { FileView } from "../files/file_view.ts";
import { JointLook } from "./joint_look.ts";
import { State } from "./state.ts";
import { trim } from "./trim.ts";

export interface CacheOptions {
  /** The most that `.duty/` may hold, in bytes. */
  readonly limit?: number;
  /** Gives another number whenever the user's code has started or ended. */
  activity(): number;
}

/** A project's cache, for the length of one invocation. */
export class Cache {
  readonly view: FileView;
  readonly state: State;
  readonly jointLook: JointLook;
  readonly #groups = new Map<string, FileGroup>();
  #isWritable?: boolean;

  constructor(readonly root: string, { limit, activity }: CacheOptions) {
    this.view = new FileView(activity);
    this.jointLook = new JointLook(this.view);
    this.state = new State(root, this.view, limit);
  }

  /** Records that cannot be written cannot be trusted either: a run may have failed to invalidate them. */
  get isWritable(): boolean {
    return this.#isWritable ??= attempt(() => {
      const probe = this.state.writable("duties", `${Deno.pid}.probe`);
      Deno.writeTextFileSync(probe, "");
      Deno.removeSync(probe);
      return true;
    }) ?? false;
  }

  /** The group that is known by `key`. `--why` calls it `name`. */
  group(name: string, source: () => FileSource, key: string = name): FileGroup {
    return kept(this.#groups, key, () => new FileGroup(this.state, this.view, name, key, source()));
  }

  /** Whether any group has found a file written after `time`. */
  hasWritesAfter(time: number): boolean {
    return this.#groups.values().some((group) => group.lastWrite >= time);
  }

  /** A path that is relative to `folder`, as messages give it: relative to the project. */
  show(folder: string, path: string): string {
    return folder === this.root ? path : relative(this.root, resolve(folder, path));
  }

  close(): void {
    for (const group of this.#groups.values()) group.save();
    if (this.state.growth > 0) trim(this.state);
  }
}
