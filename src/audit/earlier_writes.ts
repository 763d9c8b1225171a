import { stat } from "../core/path.ts";
import { STRINGS } from "../core/shape.ts";
import { readOrEmpty } from "../core/text_file.ts";
import { hashText } from "../files/hash.ts";
import { recordIdOf } from "../incremental/duty_describer.ts";
import type { Task } from "../plan/task.ts";
import { DutyRecord } from "../store/record.ts";
import { FORMAT, parseState, type State } from "../store/state.ts";

/** What earlier runs of a duty have written. A tool that finds such a file fresh does not write it again. */
export class EarlierWrites {
  readonly #name: string;
  /** What the last audit has seen: real paths, each with the time that it had then. */
  readonly #audited: ReadonlySet<string>;
  readonly #lastRun: { readonly start: number; readonly end: number };

  /** Must come before the run, which withdraws the duty's record. */
  constructor(private readonly state: State, task: Task) {
    const id = recordIdOf(task);
    this.#name = `${hashText(id)}.audit`;
    const { written } = parseState(readOrEmpty(state.path("groups", this.#name))) ?? {};
    this.#audited = new Set(STRINGS.test(written) ? written as string[] : []);
    const { time: start = NaN, endTime: end = NaN } = new DutyRecord(state, id).last ?? {};
    this.#lastRun = { start, end };
  }

  /** What was written while its last run went on may be another duty's. */
  has(path: string): "surely" | "perhaps" | undefined {
    if (this.#audited.has(entryFor(path))) return "surely";
    const { start, end } = this.#lastRun;
    const time = Number(stat(path)?.mtime);
    return time >= start && time <= end ? "perhaps" : undefined;
  }

  keep(paths: readonly string[]): void {
    if (paths.length === 0) return;
    this.state.write("groups", this.#name, JSON.stringify({ version: FORMAT, written: paths.map(entryFor) }));
  }
}

function entryFor(path: string): string {
  return `${Number(stat(path)?.mtime)} ${path}`;
}
