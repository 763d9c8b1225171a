import { ignore, settlesWithin } from "../core/wait.ts";
import type { FileView } from "../files/file_view.ts";
import { digestOfGroups } from "./file_group.ts";
import { type Groups, leavesOf, weightOf } from "./group_tree.ts";

/** So few groups are looked at straight away. */
const FEW = 100;
/** The time from one joint look to the next, for each group in it. It is several times what a look takes. */
const PAUSE_SECONDS = 0.002;
/** A duty that waits holds its lock, which is an open file. macOS allows a process 256 of those. */
const MOST_WAITING = 96;

interface Look {
  readonly groups: Groups[];
  /** Ends the pause before it. */
  start(): void;
  readonly done: Promise<void>;
}

/**
 * After its run, a duty must see again all the files that it depends on. In a large workspace that is most of them for
 * each duty, so those that end close together wait for one look.
 */
export class JointLook {
  #next?: Look;
  /** For each duty that waits, the look that it waits for. */
  readonly #waits: Promise<void>[] = [];
  #restsUntil = 0;

  constructor(private readonly view: FileView) {}

  /** Afterwards, trees among `groups` have a digest from the moment of this call, or a later one. */
  async join(groups: Groups): Promise<void> {
    if (weightOf(groups) <= FEW) return;
    const { groups: waiting, start, done } = this.#next ??= this.#plan();
    waiting.push(groups);
    if (this.#waits.push(done) >= MOST_WAITING) start();
    await done;
    this.#waits.splice(this.#waits.indexOf(done), 1);
  }

  /** Resolves when few enough duties wait that another may begin. */
  async room(): Promise<void> {
    while (this.#waits.length >= MOST_WAITING) await this.#waits[0];
  }

  #plan(): Look {
    const groups: Groups[] = [];
    const { promise, resolve: start } = Promise.withResolvers<void>();
    const isDue = settlesWithin(promise, Math.max(0, this.#restsUntil - performance.now()) / 1000);
    return { groups, start, done: isDue.then(() => this.#look([...new Set(groups.flat())])) };
  }

  async #look(groups: Groups): Promise<void> {
    this.#next = undefined;
    const count = leavesOf(groups).length;
    this.#restsUntil = count > FEW ? performance.now() + count * PAUSE_SECONDS * 1000 : 0;
    // A failure is for the duty whose files they are, which meets it again.
    await digestOfGroups(groups, this.view.now()).catch(ignore);
  }
}
