import { kept } from "../core/memo.ts";
import type { Member, Workspace } from "../define/member.ts";
import type { Cache } from "../store/cache.ts";
import type { Facts } from "../store/record.ts";
import type { KeptLocks } from "../workspace/lockfile/kept_locks.ts";

const PACKAGES = "its part of the lock file";

/** The packages that a member can reach, where the lock file counts by member. */
export class PackageFacts {
  readonly #locks = new Map<Workspace, KeptLocks>();
  #module?: Promise<{ KeptLocks: typeof KeptLocks }>;

  constructor(private readonly cache: Cache) {}

  async of(member: Member): Promise<Facts> {
    const { workspace } = member;
    if (workspace.lockFiles.length === 0) return {};
    const { KeptLocks } = await (this.#module ??= import("../workspace/lockfile/kept_locks.ts"));
    const locks = kept(this.#locks, workspace, () => new KeptLocks(workspace, this.cache));
    return { [PACKAGES]: (await locks.now()).digestOf(member) };
  }

  /** Names the package that differs, if one does. */
  changeBetween(member: Member, { [PACKAGES]: before }: Facts, { [PACKAGES]: after }: Facts): string | undefined {
    if (!before || !after || before === after) return undefined;
    return this.#locks.get(member.workspace)?.changeBetween(member, before, after);
  }
}
