import type { OutputTail } from "../../command/supervisor.ts";
import { DutyError, reasonOf } from "../../core/error.ts";
import { kept } from "../../core/memo.ts";
import { VERSION } from "../../core/meta.ts";
import { stat } from "../../core/path.ts";
import { addOwnOutput } from "../../core/own_output.ts";
import { isPlainObject } from "../../core/shape.ts";
import type { Task } from "../../plan/task.ts";
import { SECRETS } from "../../report/secrets.ts";
import { spanOf } from "../conclusions.ts";
import type { Journal, Listener, RunEvent } from "../journal.ts";
import type { AuditResult, DutyEvent } from "./event_types.ts";

const MOST_LINES = 200;
const MOST_CHARACTERS = 16_384;
const MOST_LEVELS = 20;
const REPORTED = Symbol("reported");

const SOURCE = /\.([cm]?[jt]sx?|md|toml|ya?ml)$|[\\/](package|deno|duty|tsconfig)\.jsonc?$|[\\/]\.env[^\\/]*$/;

type Untimed<Event = DutyEvent> = Event extends unknown ? Omit<Event, "time"> : never;

/** `--events`. Each line is written at once, so a reader can follow the file, and a kill loses nothing. */
export class EventFile {
  readonly #file: Deno.FsFile;
  readonly #runs = new Map<Journal, number>();
  #hasStarted = false;
  #saved = 0;
  #failure?: unknown;

  /** The runs of a watch `append` to the file that the watch has emptied. */
  constructor(readonly path: string, { append }: { append: boolean }) {
    if (/[\\/]-$/.test(path)) throw new DutyError("--events needs a file. For a stream, name /dev/stderr");
    if (SOURCE.test(path) && stat(path)) throw new DutyError(`--events would overwrite ${path}. Name another file`);
    try {
      this.#file = Deno.openSync(path, { create: true, append: true });
      if (!append && this.#file.statSync().isFile) Deno.truncateSync(path);
    } catch (error) {
      throw this.#errorFor(error);
    }
    addOwnOutput(path);
  }

  readonly listener: Listener = (journal, event, output) => {
    if (event.kind === "skip") this.#saved += event.saved ?? 0;
    if (journal.task.isGroup) return;
    const line = lineFor(journal, event, output, kept(this.#runs, journal, () => this.#runs.size + 1));
    if (line) this.#write(line);
  };

  /** Not at once: a process that leaves the run to another writes nothing. */
  start(): void {
    if (this.#hasStarted) return;
    this.#hasStarted = true;
    this.#write({ event: "start", version: 1, dutyVersion: VERSION });
    this.#throwIfLost();
  }

  /** Throws if a line was lost. */
  end(code: number): void {
    if (this.#failure === REPORTED) return;
    this.start();
    this.#write({ event: "end", code, seconds: rounded(performance.now() / 1000), saved: rounded(this.#saved) });
    this.#throwIfLost();
  }

  #throwIfLost(): void {
    if (!this.#failure) return;
    const error = this.#errorFor(this.#failure);
    this.#failure = REPORTED;
    throw error;
  }

  #write({ event, ...fields }: Untimed): void {
    if (this.#failure) return;
    const bytes = new TextEncoder().encode(`${JSON.stringify({ event, time: new Date(), ...fields })}\n`);
    try {
      for (let done = 0; done < bytes.length;) done += this.#file.writeSync(bytes.subarray(done));
    } catch (error) {
      this.#failure = error;
    }
  }

  #errorFor(error: unknown): DutyError {
    return new DutyError(`--events: cannot write ${this.path}: ${reasonOf(error)}`);
  }
}

function lineFor(journal: Journal, event: RunEvent, output: OutputTail | undefined, run: number): Untimed | undefined {
  const { task } = journal;
  const duty = SECRETS.mask(task.name);
  if (event.kind === "phase" && event.phase === "pre") {
    return { event: "duty", duty, run, args: argumentsOf(task), member: task.member?.name };
  }
  if (event.kind === "command") {
    const { code, seconds, outcome } = event;
    const [command, title] = [event.command, event.title ?? event.command].map((text) => SECRETS.mask(text));
    const tail = output?.(MOST_LINES, MOST_CHARACTERS) ?? "";
    return { event: "command", duty, run, command, title, code, seconds: rounded(seconds), outcome, output: tail };
  }
  if (event.kind === "audit") return { event: "audit", duty, run, ...masked(event.result) as AuditResult };
  if (event.kind !== "ended") return undefined;
  const { start = 0, end = 0 } = spanOf(journal) ?? {};
  const why = event.why ?? journal.last("outdated")?.reason;
  const ending = { outcome: event.outcome, seconds: rounded((end - start) / 1000), why: why && SECRETS.mask(why) };
  return { event: "done", duty, run, ...ending, source: journal.last("skip")?.source };
}

function argumentsOf({ duty, args }: Task): Record<string, unknown> {
  const shown = Object.entries(args.values).map(([name, value]) => {
    return [name, duty.params.get(name)?.secret && value !== undefined ? "***" : masked(value)];
  });
  return Object.fromEntries(args.words.length > 0 ? [...shown, ["--", masked(args.words)]] : shown);
}

/** A parameter's own type may give any value. What JSON cannot hold is given as text. */
function masked(value: unknown, ancestors: readonly unknown[] = []): unknown {
  if (value === null || value === undefined || typeof value === "boolean") return value;
  if (typeof value === "number" && SECRETS.mask(`${value}`) === `${value}`) return value;
  if (ancestors.includes(value) || ancestors.length > MOST_LEVELS) return "…";
  const inside = (item: unknown) => masked(item, [...ancestors, value]);
  if (Array.isArray(value)) return value.map(inside);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map((pair) => pair.map(inside)));
  const isSpelled = typeof value !== "object" || value instanceof URL;
  return SECRETS.mask(isSpelled ? String(value) : Deno.inspect(value, { strAbbreviateSize: Infinity }));
}

function rounded(seconds: number): number {
  return Math.round(seconds * 1000) / 1000;
}
