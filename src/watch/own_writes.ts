import type { Change } from "./changes.ts";

/** Where a run is when a change is found. */
export interface Phase {
  /** When the run began, in milliseconds since the epoch. */
  readonly began: number;
  /** `starting` and `finished` cover the stretch in which a run does its own writing. `idle` means nothing runs. */
  readonly state: "starting" | "finished" | "running" | "idle";
}

/** How many runs in a row must change a file at the same moment, before it is taken for theirs. */
const PROOF = { finished: 3, otherwise: 6 };
const ADVICE = "List it in outputs or .gitignore";

/**
 * Keeps a run that writes undeclared files from starting itself over and over. No system says who wrote a file, so a
 * file counts as the run's own if it is a declared output, if the run created it, or if it changes at the same
 * moment of run after run.
 */
export class OwnWrites {
  /** Files, and folders in which the run creates or deletes files. */
  readonly #own = new Set<string>();
  readonly #streaks = new Map<string, { began: number; offset: number; count: number }>();
  #previous = 0;
  #current = 0;

  constructor(private readonly notify: (message: string) => void) {}

  /** The changes that call for another run. */
  foreign(changes: readonly Change[], phase: Phase): Change[] {
    if (phase.began !== this.#current) {
      this.#previous = this.#current;
      this.#current = phase.began;
    }
    if (phase.state === "idle") {
      for (const change of changes) for (const key of [change.path, folderOf(change)]) this.#own.delete(key);
      return [...changes];
    }
    for (const change of changes) if (!this.#isOwn(change)) this.#weigh(change, phase);
    return changes.filter((change) => !this.#isOwn(change));
  }

  #isOwn(change: Change): boolean {
    return this.#own.has(change.path) || ((change.isNew || change.isGone) && this.#own.has(folderOf(change)));
  }

  /** Takes it for the run's own, if this change is proof enough. */
  #weigh(change: Change, { began, state }: Phase): void {
    const { path, isNew, isGone, isDeclared, isOutput, time } = change;
    if (isOutput || (isNew && !isDeclared && state !== "running")) return void this.#own.add(path);
    const proof = state === "finished" && !isDeclared ? PROOF.finished : PROOF.otherwise;
    const folder = folderOf(change);
    if (this.#countStreak(path, time, began) >= proof) {
      this.#own.add(path);
      this.notify(`${path} changes on every run, so runs no longer react to it. ${ADVICE}`);
    } else if ((isNew || isGone) && this.#countStreak(folder, time, began) >= PROOF.otherwise) {
      // Such as logs, or screenshots, with the time in their names.
      this.#own.add(folder);
      this.notify(`files come or go in ${folder} on every run, so runs no longer react to that. ${ADVICE}`);
    }
  }

  /** In how many runs in a row a path has now changed at about the same moment. */
  #countStreak(path: string, time: number, began: number): number {
    const offset = time - began;
    const last = this.#streaks.get(path);
    const repeats = last?.began === this.#previous && Math.abs(offset - last.offset) < 250 + offset / 20;
    const count = repeats ? last.count + 1 : 1;
    if (last?.began !== began) this.#streaks.set(path, { began, offset, count });
    return count;
  }
}

/** It ends in a slash, so it is no file's path. */
function folderOf({ path }: Change): string {
  return path.slice(0, path.lastIndexOf("/") + 1) || "./";
}
