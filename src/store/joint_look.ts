import { sleep } from "../core/wait.ts";
import type { FileView } from "../files/file_view.ts";
import { digestOfGroups } from "./file_group.ts";
import { type Groups, leavesOf, weightOf } from "./group_tree.ts";

/** So few groups are looked at straight away. */
const FEW = 100;
/** The pause after a joint look, for each group in it. It is several times what the look takes. */
const PAUSE_SECONDS = 0.001;

/**
 * After its run, a duty must see again all the files that it depends on. In a large workspace that is most of them for
 * each duty, so those that end close together wait for one look.
 */
export class JointLook {
  #next?: { readonly groups: Groups[]; readonly done: Promise<void> };
  #restsUntil = 0;

  constructor(private readonly view: FileView) {}

  /** Afterwards, trees among `groups` have a digest from the moment of this call, or a later one. */
  async join(groups: Groups): Promise<void> {
    if (weightOf(groups) <= FEW) return;
    this.#next ??= { groups: [], done: this.#look() };
    this.#next.groups.push(groups);
    await this.#next.done;
  }

  async #look(): Promise<void> {
    await sleep(Math.max(0, this.#restsUntil - performance.now()) / 1000);
    const groups = [...new Set(this.#next!.groups.flat())];
    this.#next = undefined;
    const count = leavesOf(groups).length;
    this.#restsUntil = count > FEW ? performance.now() + count * PAUSE_SECONDS * 1000 : 0;
    // A failure is for the duty whose files they are, which meets it again.
    await digestOfGroups(groups, this.view.now()).catch(() => {});
  }
}
