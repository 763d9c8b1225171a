import { attempt, DutyError, reasonOf } from "../../core/error.ts";
import { kept } from "../../core/memo.ts";
import { VERSION } from "../../core/meta.ts";
import { setEventsFile } from "../../core/own_output.ts";
import { stat } from "../../core/path.ts";
import type { StreamName } from "../../process/runner.ts";
import type { Reporter } from "../../report/reporter.ts";
import { WriteQueue } from "../../report/terminal/write_queue.ts";
import type { Journal, Listener } from "../journal.ts";
import { lineFor, rounded, type Untimed } from "./event_lines.ts";

const REPORTED = Symbol("reported");
const FIRST_LINE = '{"event":"start",';
const SOURCE = /\.([cm]?[jt]sx?|md|toml|ya?ml)$|[\\/](package|deno|duty|tsconfig)\.jsonc?$|[\\/]\.env[^\\/]*$/;
/** Opened anew, a file behind one of these would have two positions, and each write would overwrite the other's. */
const STANDARD = new Map<string, StreamName>([
  ["/dev/stdout", "stdout"],
  ["/dev/fd/1", "stdout"],
  ["/dev/stderr", "stderr"],
  ["/dev/fd/2", "stderr"],
]);

/** `--events`. A file gets each line at once, so a reader can follow it, and a kill loses nothing. */
export class EventFile {
  readonly #target: Deno.FsFile | StreamName;
  readonly #isFile: boolean;
  /** For a pipe, whose reader must not hold up the run. */
  readonly #queue = new WriteQueue();
  readonly #runs = new Map<Journal, number>();
  #hasStarted = false;
  #saved = 0;
  #failure?: unknown;

  /** The runs of a watch `append` to the file that the watch has emptied. */
  constructor(private readonly path: string, private readonly reporter: Reporter, { append }: { append: boolean }) {
    if (/[\\/]-$/.test(path)) throw new DutyError("--events needs a file. For a stream, name /dev/stderr");
    if (SOURCE.test(path) && stat(path)) throw new DutyError(`--events would overwrite ${path}. Name another file`);
    try {
      this.#target = STANDARD.get(path) ?? Deno.openSync(path, { create: true, append: true });
      this.#isFile = typeof this.#target !== "string" && this.#target.statSync().isFile;
      // Whoever has opened a descriptor for duty has emptied it, or wants it added to.
      if (!append && this.#isFile && !/^\/dev\/(fd\/|std)/.test(path)) Deno.truncateSync(Deno.realPathSync(path));
    } catch (error) {
      throw this.#errorFor(error);
    }
    if (!STANDARD.has(path)) setEventsFile(path);
  }

  readonly listener: Listener = (journal, event, output) => {
    if (event.kind === "skip") this.#saved += event.saved ?? 0;
    if (journal.task.isGroup) return;
    const line = lineFor(kept(this.#runs, journal, () => this.#runs.size + 1), journal, event, output);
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
  async end(code: number): Promise<void> {
    if (this.#failure === REPORTED) return;
    this.start();
    this.#write({ event: "end", code, seconds: rounded(performance.now() / 1000), saved: rounded(this.#saved) });
    const { terminal, stopWaiting } = this.reporter;
    await (typeof this.#target === "string" ? terminal : this.#queue).written(stopWaiting);
    this.#failure ??= this.#queue.failure;
    if (!STANDARD.has(this.path) && !stat(this.path)) this.#failure ??= "the run has deleted it";
    this.#throwIfLost();
  }

  #throwIfLost(): void {
    if (!this.#failure) return;
    const error = this.#errorFor(this.#failure);
    this.#failure = REPORTED;
    throw error;
  }

  #write({ event, ...fields }: Untimed): void {
    const target = this.#target;
    const line = `${JSON.stringify({ event, time: new Date(), ...fields })}\n`;
    if (typeof target === "string") return this.reporter.terminal.print(target, [line]);
    const bytes = new TextEncoder().encode(line);
    const mayBlock = event !== "start" && !this.#isFile;
    if (mayBlock) return void this.#queue.inTurn(() => this.#pipe(bytes, target));
    try {
      for (let done = 0; done < bytes.length && !this.#failure;) done += target.writeSync(bytes.subarray(done));
    } catch (error) {
      this.#failure = error;
    }
  }

  async #pipe(bytes: Uint8Array, pipe: Deno.FsFile): Promise<void> {
    for (let done = 0; done < bytes.length; this.#queue.noteMove()) {
      done += await pipe.write(bytes.subarray(done));
    }
  }

  #errorFor(error: unknown): DutyError {
    return new DutyError(`--events: cannot write ${this.path}: ${reasonOf(error)}`);
  }
}

/** Whether an earlier run has written its events to `path`. */
export function holdsEvents(path: string): boolean {
  using file = stat(path)?.isFile ? attempt(() => Deno.openSync(path)) : undefined;
  const start = new Uint8Array(FIRST_LINE.length);
  file?.readSync(start);
  return new TextDecoder().decode(start) === FIRST_LINE;
}
