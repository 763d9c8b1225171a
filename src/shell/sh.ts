import { brand, hasBrand } from "../core/brand.ts";
import { DutyError } from "../core/error.ts";
import { show } from "../core/shape.ts";
import { defaultShell, dialectOf, quote, quoteProgram } from "./quote.ts";
import { QuoteState } from "./quote_state.ts";

/** What `sh` can interpolate. A result is its output, a list becomes one word for each item, and a nested `sh` stays shell code. */
export type ShellValue =
  | string
  | number
  | bigint
  | boolean
  | URL
  | { readonly output: string }
  | ShellScript
  | readonly ShellValue[];

/** Shell code whose values are quoted once the shell is known. Made by {@linkcode sh}. */
export interface ShellScript {
  /** The code, quoted for `shell` or else for the default shell. */
  toString(shell?: string): string;
  /** Its parts in order: shell code, and values that must stay text. */
  readonly parts: readonly { readonly text: string; readonly isValue: boolean }[];
}

const BEFORE_PROGRAM = /(^|(?<![\^<>])[&|])\s*$/;

export class Script implements ShellScript {
  static {
    brand(this, "Script");
  }
  constructor(readonly parts: ShellScript["parts"]) {}

  toString(shell: string = defaultShell()): string {
    const dialect = dialectOf(shell);
    const state = new QuoteState(dialect);
    return this.parts.reduce((code, { text, isValue }) => {
      if (!isValue) return code + state.read(text);
      const isProgram = dialect === "cmd" && BEFORE_PROGRAM.test(code);
      return code + state.insert((isProgram ? quoteProgram : quote)(text, dialect));
    }, "");
  }
}

/**
 * Builds a shell command in which every interpolated value stays text.
 *
 * ```ts
 * import { sh } from "@x/duty";
 * import { assertEquals } from "@std/assert";
 *
 * const files = ["a b.txt", "$(reboot)"];
 * assertEquals(sh`wc -l ${files} | sort`.toString("/bin/sh"), "wc -l 'a b.txt' '$(reboot)' | sort");
 * ```
 */
export function sh(code: TemplateStringsArray, ...values: ShellValue[]): ShellScript {
  if (!Array.isArray(code)) throw new DutyError("sh is a template tag: write sh`…`, not sh(…)");
  return new Script(code.flatMap((text: string | undefined, i) => [
    // JavaScript gives no cooked text for an escape that it does not know, such as sed's \1.
    { text: text ?? code.raw[i], isValue: false },
    ...(i < values.length ? partsOf(values[i]) : []),
  ]));
}

function partsOf(value: ShellValue): ShellScript["parts"] {
  if (value instanceof Script) return value.parts;
  if (!Array.isArray(value)) return [{ text: wordOf(value), isValue: true }];
  return value.flatMap((item, i) => [...(i > 0 ? [{ text: " ", isValue: false }] : []), ...partsOf(item)]);
}

/** One argument. `undefined` is refused: `rm -rf dist/undefined` is never what was meant. */
export function wordOf(value: unknown): string {
  const isText = ["string", "number", "bigint", "boolean"].includes(typeof value) || value instanceof URL ||
    hasBrand(value, "Result");
  if (!isText) throw new DutyError(`a command's arguments must be text, got ${show(value)}`);
  const word = String(value);
  if (word.includes("\0")) throw new DutyError(`a command's arguments cannot hold a NUL character, got ${show(word)}`);
  return word;
}
