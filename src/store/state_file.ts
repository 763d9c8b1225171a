import { NEWLINE, NOTHING } from "../core/bytes.ts";
import { attempt } from "../core/error.ts";
import { FORMAT, parseState } from "./state.ts";

const CLOSING_BRACE = 0x7d;
const decoder = new TextDecoder();

/**
 * A JSON file of the state. Its lists of files are large and seldom needed, so they follow on a second line, which is
 * parsed on demand. A file of duty 0.1 has one line.
 */
export class StateFile {
  readonly firstLine: string;
  readonly #bytes: Uint8Array;
  #whole?: Record<string, unknown>;

  constructor(path: string) {
    this.#bytes = attempt(() => Deno.readFileSync(path)) ?? NOTHING;
    const end = this.#bytes.indexOf(NEWLINE);
    this.firstLine = decoder.decode(end < 0 ? this.#bytes : this.#bytes.subarray(0, end));
  }

  /** The text of such a file. `lists` must not be empty. */
  static format(head: object, lists: object): string {
    return `${JSON.stringify({ version: FORMAT, ...head }).slice(0, -1)}\n,${JSON.stringify(lists).slice(1)}`;
  }

  /** What the first line holds. Nothing if the file is missing or damaged. */
  head(): Record<string, unknown> | undefined {
    if (this.#bytes.at(-1) !== CLOSING_BRACE) return undefined;
    return parseState(this.#bytes.includes(NEWLINE) ? `${this.firstLine}}` : this.firstLine);
  }

  list(name: string): unknown {
    this.#whole ??= parseState(decoder.decode(this.#bytes)) ?? {};
    return this.#whole[name];
  }
}
