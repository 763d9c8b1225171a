// Windows' code pages. cmd.exe and the system's programs write one to a pipe, where Node and most others write UTF-8.
import { concat, NOTHING } from "../../core/bytes.ts";
import { attempt } from "../../core/error.ts";

const UTF8_PAGE = 65001;
const SPACE = 0x20;

let library: ReturnType<typeof open> | undefined;

function open() {
  return Deno.dlopen("kernel32.dll", {
    GetConsoleOutputCP: { parameters: [], result: "u32" },
    GetOEMCP: { parameters: [], result: "u32" },
    MultiByteToWideChar: { parameters: ["u32", "u32", "buffer", "i32", "buffer", "i32"], result: "i32" },
  }).symbols;
}

function system() {
  return library ??= attempt(open);
}

/** Nothing if Windows does not have the `page`. */
export function fromCodePage(page: number, bytes: Uint8Array): string | undefined {
  if (bytes.length === 0) return "";
  const wide = new Uint16Array(bytes.length);
  const length = system()?.MultiByteToWideChar(page, 0, bytes as BufferSource, bytes.length, wide, wide.length);
  return length ? new TextDecoder("utf-16le").decode(wide.subarray(0, length)) : undefined;
}

export function consolePage(): number {
  const page = system()?.GetConsoleOutputCP();
  return page && page !== UTF8_PAGE ? page : system()?.GetOEMCP() ?? UTF8_PAGE;
}

/** Decodes UTF-8, and leaves each word that is not valid as such to `otherwise`. */
export class Utf8OrElse {
  readonly #strict = new TextDecoder("utf-8", { fatal: true, ignoreBOM: true });
  #held: Uint8Array = NOTHING;

  constructor(private readonly otherwise: (word: Uint8Array) => string) {}

  decode(bytes: Uint8Array = NOTHING, { stream = false } = {}): string {
    const all = this.#held.length > 0 ? concat([this.#held, bytes]) : bytes;
    const whole = all.subarray(0, stream ? endOfCharacters(all) : all.length);
    this.#held = all.slice(whole.length);
    return this.#asUtf8(whole) ?? [...wordsOf(whole)].map((it) => this.#asUtf8(it) ?? this.otherwise(it)).join("");
  }

  #asUtf8(bytes: Uint8Array): string | undefined {
    return attempt(() => this.#strict.decode(bytes));
  }
}

/** Where a last character starts that still lacks some of its bytes, or else the length. */
function endOfCharacters(bytes: Uint8Array): number {
  const start = bytes.findLastIndex((byte) => byte >> 6 !== 0b10);
  const needed = Math.clz32(~(bytes[start] << 24));
  return needed <= 4 && bytes.length - start < needed ? start : bytes.length;
}

/** Each with the white space after it. In an Asian page, only that and less is never the second half of a character. */
function* wordsOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let start = 0, end = 1; end <= bytes.length; end++) {
    if (bytes[end - 1] > SPACE && end < bytes.length) continue;
    yield bytes.subarray(start, end);
    start = end;
  }
}
