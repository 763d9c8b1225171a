import { about, attempt, DutyError, reasonOf } from "./error.ts";
import { shorten } from "./path.ts";

const MEBIBYTE = 2 ** 20;
const REPLACEMENT_CHARACTER = "\ufffd";

/** Reads a file as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, with any line ends. */
export function readText(path: string, { mostMebibytes = Infinity } = {}): string {
  const bytes = readBytes(path, mostMebibytes);
  const encoding = encodingOf(bytes);
  const tidy = (text: string) => text.replace(/\r+\n?/g, "\n");
  try {
    return tidy(new TextDecoder(encoding, { fatal: true }).decode(bytes));
  } catch {
    // Which legacy code page it is cannot be known, and a wrong guess would change values silently.
    const text = tidy(new TextDecoder(encoding).decode(bytes));
    const line = lineAt(text, text.indexOf(REPLACEMENT_CHARACTER));
    throw new DutyError(`line ${line}: not valid ${encoding.toUpperCase()}. Save the file as UTF-8`);
  }
}

/**
 * Reads a module as Deno does. One that Deno would misread silently is refused with a `DutyError`. A file that cannot
 * be read throws the system's error.
 */
export function readModule(path: string): string {
  const text = Deno.readTextFileSync(path);
  const isCode = /\.([cm]?[jt]sx?|json)$/.test(path);
  if (!isCode || !text.includes(REPLACEMENT_CHARACTER)) return text;
  return about(shorten(path, Deno.cwd()), () => readText(path));
}

/** A file's text, which is empty if it cannot be read. */
export function readOrEmpty(path: string): string {
  return attempt(() => Deno.readTextFileSync(path)) ?? "";
}

/** What a file of another program's holds, which is nothing if it is missing or no JSON object. */
export function readJson<Content extends object = Record<string, unknown>>(path: string): Partial<Content> {
  return Object(attempt(() => JSON.parse(Deno.readTextFileSync(path))));
}

export function lineAt(text: string, offset: number): number {
  return text.slice(0, offset).split("\n").length;
}

/** Reads piece by piece, since a pipe, as in `--env-file <(decrypt)`, has no size to ask for. */
function readBytes(path: string, mostMebibytes: number): Uint8Array {
  let bytes = new Uint8Array(MEBIBYTE / 64);
  let length = 0;
  try {
    using file = Deno.openSync(path);
    while (length <= mostMebibytes * MEBIBYTE) {
      if (length === bytes.length) bytes = new Uint8Array(bytes.buffer.transfer(length * 2));
      const count = file.readSync(bytes.subarray(length));
      if (count === null) return bytes.subarray(0, length);
      length += count;
    }
  } catch (error) {
    throw new DutyError(error instanceof Deno.errors.NotFound ? "file not found" : reasonOf(error));
  }
  throw new DutyError(`the file is larger than ${mostMebibytes} MiB`);
}

/** Without a mark, UTF-16 still shows in the zero half of its first character, which in these formats is ASCII. */
function encodingOf([first, second]: Uint8Array): string {
  if ((first === 0xff && second === 0xfe) || (first > 0 && second === 0)) return "utf-16le";
  if ((first === 0xfe && second === 0xff) || (first === 0 && second > 0)) return "utf-16be";
  return "utf-8";
}
