import { isPlainObject, STRINGS } from "../core/shape.ts";
import { hashText } from "../files/hash.ts";
import { Snapshot } from "../files/snapshot.ts";
import type { State } from "./state.ts";
import { StateFile } from "./state_file.ts";

/** The paths of a duty's own outputs, each with a mark of the arguments under which it was written. */
export type Own = ReadonlyMap<string, string>;

/** A digest, or a short text, for each thing but the input files that a duty depends on, by the words that name it. */
export type Facts = Readonly<Record<string, string>>;

/**
 * Something that a duty was found to depend on only while it ran. `probe` is plain data that says how to look again.
 */
export interface DiscoveredFact {
  readonly name: string;
  readonly probe: unknown;
  readonly digest: string;
}

/** What a successful run gave, apart from its files. */
export interface Success {
  readonly discovered: readonly DiscoveredFact[];
  /** The return value as `encodeValue` gives it. Absent if that was not plain data. */
  readonly value?: string;
  /** Tells a damaged `value`. duty 0.2 wrote none. */
  readonly valueDigest?: string;
  readonly seconds: number;
  /** Set if it rests on work that no restore would redo: its own under `restore: false`, or that of a duty it ran. */
  readonly isUnrestorable?: boolean;
}

/** What is known about a duty's last run. */
export interface LastRun {
  /** Absent unless that run ended in real success. */
  readonly fingerprint?: string;
  /** Absent then too, and in the records of duty 0.1, which did not check all that it had to. */
  readonly success?: Success;
  /** The fingerprint of a run that did not succeed. */
  readonly attempted?: string;
  /** When the run or the restore ended, in milliseconds since the epoch. */
  readonly endTime?: number;
  /** When the fingerprint was taken, in milliseconds since the epoch. */
  readonly time?: number;
  /** The first cause of the run, if a change led to it. */
  readonly cause?: string;
  readonly facts: Facts;
  /** What a successful run hands on to the duties after it, apart from its outputs. */
  readonly handsOn?: { readonly lineage: string; readonly isStamp: boolean };
  readonly inputs: Snapshot;
  /** The globs that matched none of them. */
  readonly unusedInputs?: readonly string[];
  readonly outputs: Snapshot;
  own(): Own;
  /** What a restore was about to put in place, and the mark of its arguments. It is there only if that never ended. */
  readonly placing?: { readonly writer: string; readonly contents: Readonly<Record<string, string>> };
  /** Set if the outputs come from a run in this folder, and not from a restore. */
  readonly isBuiltHere?: boolean;
  /** What kept the outputs from being stored. */
  readonly unstored?: string;
}

/** The file that holds a duty's last run. */
export class DutyRecord {
  /** The name of the duty's files in every area of the state. */
  readonly name: string;
  /** Nothing if there is no record or it is damaged. */
  readonly last?: LastRun;
  #firstLine: string;

  constructor(private readonly state: State, private readonly id: string) {
    this.name = hashText(id);
    const file = new StateFile(this.#path);
    this.#firstLine = file.firstLine;
    const head = file.head();
    if (head?.duty === id) this.last = lastRunIn(file, head);
  }

  /** Whether another run has written the record since it was read. */
  get isOutdated(): boolean {
    return new StateFile(this.#path).firstLine !== this.#firstLine;
  }

  write({ inputs, outputs, own, ...run }: LastRun): void {
    const head = { duty: this.id, ...run, summaries: { inputs: inputs.summary, outputs: outputs.summary } };
    const lists = { inputs: inputs.items, outputs: outputs.items, own: [...own()] };
    const text = StateFile.format(head, lists);
    this.state.write("duties", `${this.name}.json`, text);
    this.#firstLine = text.slice(0, text.indexOf("\n"));
  }

  /** Marks it as used. */
  touch(): void {
    const now = new Date();
    Deno.utimeSync(this.#path, now, now);
  }

  get #path(): string {
    return this.state.path("duties", `${this.name}.json`);
  }
}

export function isSuccess(success: unknown): success is Success {
  const isDiscoveredFact = (fact: unknown) =>
    isPlainObject(fact) && typeof fact.name === "string" && typeof fact.digest === "string";
  return isPlainObject(success) && Array.isArray(success.discovered) && success.discovered.every(isDiscoveredFact) &&
    Number.isFinite(success.seconds) && (success.value === undefined || typeof success.value === "string") &&
    (success.valueDigest === undefined || success.valueDigest === hashText(success.value ?? ""));
}

function lastRunIn(file: StateFile, head: Record<string, unknown>): LastRun | undefined {
  const { facts, success, summaries, unusedInputs = [] } = head;
  if (!isPlainObject(facts) || (success !== undefined && !isSuccess(success)) || !STRINGS.test(unusedInputs)) return;
  const snapshot = (name: string) => Snapshot.stored(Object(summaries)[name], () => file.list(name));
  const own = () => new Map([file.list("own")].flat().filter(Array.isArray) as [string, string][]);
  return { ...head, facts: facts as Facts, inputs: snapshot("inputs"), outputs: snapshot("outputs"), own };
}
