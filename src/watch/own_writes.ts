import { isLitter } from "../workspace/incidental_files.ts";
import type { Change } from "./change_finder.ts";

/** Where a run is when a change is found. */
export interface RunPhase {
  /** When the run began, in milliseconds since the epoch. */
  readonly began: number;
  /**
   * `starting` and `finished` cover the stretch in which a run does its own writing, and `running` is one that goes on
   * after that. While `serving` only jobs are left, and `idle` means nothing runs.
   */
  readonly state: "starting" | "finished" | "running" | "serving" | "idle";
}

/** How many runs in a row must change a file at the same moment, before it is taken for theirs. */
const PROOF = { finished: 3, otherwise: 6 };
/** From this many on, runs wait, each twice as long. An editor that saves by the clock then falls out of step. */
const PAUSE = { from: 3, firstSeconds: 0.4, mostSeconds: 10 };
const REST_MS = 2000;

/**
 * Keeps a run that writes undeclared files from starting itself over and over. No system says who wrote a file, so a
 * file counts as the run's own if it is a declared output, if the run created it, or if it changes at the same
 * moment of run after run. An input never does: it only slows the runs down.
 */
export class OwnWrites {
  /** Files, and folders in which the run creates or deletes files, and when they last changed. */
  readonly #own = new Map<string, number>();
  /** Files that came as a run began. They are taken for its own only until they change at another time. */
  readonly #created = new Set<string>();
  readonly #streaks = new Map<string, { began: number; offset: number; count: number }>();
  /** Those of `#own` that have had to prove it a second time. */
  readonly #doubted = new Set<string>();
  readonly #warnedOf = new Set<string>();
  #previous = 0;
  #current = 0;

  constructor(private readonly warn: (message: string) => void) {}

  /** The changes that call for another run. */
  withoutOwn(changes: readonly Change[], phase: RunPhase): Change[] {
    if (phase.began !== this.#current) {
      this.#previous = this.#current;
      this.#current = phase.began;
    }
    if (phase.state !== "idle") return changes.filter((change) => !this.#isOwn(change, phase));
    for (const key of changes.flatMap(keysOf)) {
      for (const known of [this.#own, this.#created, this.#streaks]) known.delete(key);
    }
    return [...changes];
  }

  /** How long the run for `changes` is to wait, and whether it seems to have caused them itself. */
  pauseFor(changes: readonly Change[]): { seconds: number; isLoop: boolean } {
    const countOf = (key: string) =>
      this.#streaks.get(key)?.began === this.#current ? this.#streaks.get(key)!.count : 0;
    const count = changes.reduce((least, it) => Math.min(least, Math.max(...keysOf(it).map(countOf))), Infinity);
    const seconds = count < PAUSE.from
      ? 0
      : Math.min(PAUSE.firstSeconds * 2 ** (count - PAUSE.from), PAUSE.mostSeconds);
    return { seconds, isLoop: count >= PROOF.otherwise };
  }

  #isOwn(change: Change, phase: RunPhase): boolean {
    const { path, isNew, isDeclared, isOutput } = change;
    if (isOutput && phase.state !== "serving") return true;
    if (!isDeclared) {
      if (keysOf(change).some((key) => this.#isStillOwn(key, change, phase))) return true;
      const isEarly = phase.state === "starting" || phase.state === "finished";
      if (isEarly && isNew) this.#created.add(path);
      if (this.#created.has(path) && (isEarly || isLog(change))) return true;
      this.#created.delete(path);
    }
    const proven = this.#provenKey(change, phase);
    if (proven === undefined) return false;
    const what = proven === path ? `${path} changes` : `files come or go in ${proven}`;
    const effect = isDeclared
      ? "so runs are slowed down. If the run does that, take it out of inputs"
      : `so runs no longer react to ${proven === path ? "it" : "that"}. List it in outputs or .gitignore`;
    if (!isDeclared || !this.#warnedOf.has(proven)) this.warn(`${what} on every run, ${effect}`);
    if (isDeclared) this.#warnedOf.add(proven);
    else this.#own.set(proven, change.time);
    return !isDeclared;
  }

  /** Beside a service the watch is never idle, so a change after a rest is the only sign that the proof was wrong. */
  #isStillOwn(key: string, change: Change, { state }: RunPhase): boolean {
    const last = this.#own.get(key);
    if (last === undefined) return false;
    const isLate = state === "serving" || state === "running";
    if (isLate && change.time - last > REST_MS && !isLog(change) && !this.#doubted.has(key)) {
      this.#doubted.add(key);
      this.#streaks.delete(key);
      this.#own.delete(key);
    } else this.#own.set(key, change.time);
    return this.#own.has(key);
  }

  /** The file or its folder, if with this change it has changed in enough runs. */
  #provenKey(change: Change, { began, state }: RunPhase): string | undefined {
    const proof = state === "finished" && !change.isDeclared && !this.#doubted.has(change.path)
      ? PROOF.finished
      : PROOF.otherwise;
    return keysOf(change).find((key) =>
      this.#countStreak(key, change.time, began) >= (key === change.path ? proof : PROOF.otherwise)
    );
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

function isLog({ path }: Change): boolean {
  return isLitter(path.split("/").pop()!);
}

/** Its path, and its folder if it has come or gone, as screenshots do that have the time in their names. */
function keysOf({ path, isNew, isGone }: Change): string[] {
  return isNew || isGone ? [path, path.slice(0, path.lastIndexOf("/") + 1) || "./"] : [path];
}
