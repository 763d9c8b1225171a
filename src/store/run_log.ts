// What the last real run of a duty has printed, as a plain file in `logs/`.
import { joined, NEWLINE } from "../core/bytes.ts";
import { attempt } from "../core/error.ts";
import { linkInfo } from "../core/path.ts";
import { hashText } from "../files/hash.ts";
import { discard, onDisk, type State } from "./state.ts";

/** A log that grows past the first size is cut to the second. */
const MOST_BYTES = 1 << 20;
const KEPT_BYTES = 256 << 10;
const CUT = new TextEncoder().encode("duty: earlier output is left out\n");
const LONGEST_NAME = 200;

/** The file's name in `logs/`. It is the duty's, as far as every system allows. */
export function logName(duty: string): string {
  const name = duty.replace(/[^\w.@-]/g, (it) => `%${it.charCodeAt(0).toString(16).padStart(2, "0")}`);
  return `${name.length > LONGEST_NAME ? hashText(duty) : name}.log`;
}

/** Puts a stored result's log in the place of the last run's. */
export function restoreLog(state: State, duty: string, text: string): void {
  if (text === "") return discard(state.path("logs", logName(duty)));
  state.write("logs", logName(duty), text);
}

export class RunLog {
  /** The same as the file has, since another run of the duty may be writing to that too. */
  #chunks: Uint8Array<ArrayBuffer>[] = [];
  #size = 0;
  #hasFailed = false;

  /** Empties the file. `onFailure` hears of the first write that fails, and none is tried after it. */
  constructor(
    private readonly state: State,
    private readonly duty: string,
    private readonly onFailure: (error: unknown) => void,
  ) {
    this.#save();
  }

  get text(): string {
    return new TextDecoder().decode(joined(this.#chunks));
  }

  /** `bytes` hold no secret. */
  write(bytes: Uint8Array): void {
    this.#chunks.push(bytes.slice());
    this.#size += bytes.length;
    this.state.growth += bytes.length;
    if (this.#size <= MOST_BYTES) return this.#save(bytes);
    const end = joined(this.#chunks).slice(-KEPT_BYTES);
    this.#chunks = [CUT, end.subarray(end.subarray(0, -1).indexOf(NEWLINE) + 1)];
    this.#size = KEPT_BYTES;
    this.#save();
  }

  /** In place, for `tail -f`. No file is held open, as a duty may delete `.duty/`. */
  #save(addition?: Uint8Array): void {
    if (this.#hasFailed) return;
    try {
      if (addition && this.#append(addition)) return;
      const path = this.state.writable("logs", logName(this.duty));
      // A link that has come with a cloned repository would have the log overwrite its target.
      if (linkInfo(path)?.isFile === false) discard(path);
      Deno.writeFileSync(path, joined(this.#chunks));
      this.state.growth += onDisk(1);
    } catch (error) {
      this.#hasFailed = true;
      if (!(error instanceof Deno.errors.NotFound)) this.onFailure(error);
    }
  }

  #append(bytes: Uint8Array): boolean {
    const path = this.state.path("logs", logName(this.duty));
    return attempt(() => (Deno.writeFileSync(path, bytes, { append: true, create: false }), true)) ?? false;
  }
}
