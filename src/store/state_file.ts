import { NEWLINE, NOTHING } from "../core/bytes.ts";
import { FORMAT, parseState } from "./state.ts";

const CLOSING_BRACE = 0x7d;
const decoder = new TextDecoder();

/**
 * A JSON file of the state. Its lists of files are large and seldom needed, so they follow on a second line, which is
 * parsed on demand. A file of duty 0.1 has one line.
 */
export class StateFile {
  readonly #bytes: Uint8Array;
  /** Where the first line ends, or -1 if it is the only one. */
  readonly #end: number;
  #whole?: Record<string, unknown>;

  constructor(path: string) {
    this.#bytes = bytesOf(path);
    this.#end = this.#bytes.indexOf(NEWLINE);
  }

  get firstLine(): string {
    return decoder.decode(this.#end < 0 ? this.#bytes : this.#bytes.subarray(0, this.#end));
  }

  /** The text of such a file. `lists` must not be empty. */
  static format(head: object, lists: object): string {
    return `${JSON.stringify({ version: FORMAT, ...head }).slice(0, -1)}\n,${JSON.stringify(lists).slice(1)}`;
  }

  /** What the first line holds. Nothing if the file is missing or damaged. */
  head(firstLine: string = this.firstLine): Record<string, unknown> | undefined {
    if (this.#bytes.at(-1) !== CLOSING_BRACE) return undefined;
    return parseState(this.#end >= 0 ? `${firstLine}}` : firstLine);
  }

  list(name: string): unknown {
    this.#whole ??= parseState(decoder.decode(this.#bytes)) ?? {};
    return this.#whole[name];
  }
}

function bytesOf(path: string): Uint8Array {
  try {
    return Deno.readFileSync(path);
  } catch {
    return NOTHING;
  }
}
