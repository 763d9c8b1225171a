import { DutyError } from "../core/error.ts";
import type { Dialect } from "./quote.ts";

const CLOSERS: Readonly<Record<string, string>> = {
  "'": "'",
  '"': '"',
  "$(": ")",
  "(": ")",
  "`": "`",
  "$'": "'",
  "${": "}",
  "$((": "))",
  "#": "\n",
  "<<": "\0", // The end of a here-document is not looked for.
};

/** Places where no quoting keeps every value literal. */
const UNSAFE: Readonly<Record<string, string>> = {
  "`": "inside backticks. Use $(…)",
  "$'": "inside $'…'",
  "${": "inside ${…}. Pass it through the env option",
  "$((": "inside $((…))",
  "#": "inside a comment",
  "<<": "in or after a here-document. Use the stdin option",
};

/** A variable's name, which it would lengthen or, in zsh, modify, and braces, in which its commas would count. */
const TAKES_IN_BARE_WORD = /\$\w+:?$|\{[^\s{}]*$/;

/** Follows shell code far enough to know what surrounds a value: `"${x}"` needs other quoting than `${x}`. */
export class QuoteState {
  readonly #open: string[] = [];
  readonly #tokens: RegExp;
  /** A last character that would act on whatever comes next. */
  #dangling = "";
  #inWord = false;
  /** The code since the last value. */
  #lead = "";

  constructor(private readonly dialect: Dialect) {
    this.#tokens = {
      posix: /\$\(\(|\)\)|\$[({']|<<<|<<|[^]/y,
      fish: /\$\(|[^]/y,
      powershell: /\$\(|[^]/y,
      cmd: /[^]/y,
    }[dialect];
  }

  /** Takes note of a piece of shell code, and returns it. */
  read(code: string): string {
    const escape = { posix: "\\", fish: "\\", powershell: "`", cmd: "^" }[this.dialect];
    for (let i = 0; i < code.length;) {
      const inside = this.#open.at(-1);
      this.#tokens.lastIndex = i;
      let token = this.#tokens.exec(code)![0];
      if (token !== CLOSERS[inside ?? ""] && !this.#opens(token, inside) && token !== "<<<") token = token[0];
      const escapes = token === escape && this.#escapesWork(inside);
      if (token === CLOSERS[inside ?? ""]) this.#open.pop();
      else if (!escapes && this.#opens(token, inside)) this.#open.push(token);
      i += escapes ? 2 : token.length;
      this.#dangling = i > code.length || (token === "$" && inside !== "'" && this.dialect !== "cmd") ? token : "";
      this.#inWord = !/[\s;&|(]/.test(token);
    }
    this.#lead += code;
    return code;
  }

  /** Fits a quoted word in at this point, by stepping out of the quotes that are open. */
  insert(word: string): string {
    const inside = this.#open.at(-1);
    const isQuoted = inside === "'" || inside === '"';
    const place = this.#open.map((opener) => UNSAFE[opener]).find(Boolean) ??
      (this.#dangling ? `right after ${this.#dangling}` : undefined) ??
      (isQuoted && (this.dialect === "cmd" || this.dialect === "powershell")
        ? "inside quotes. Remove them"
        : undefined);
    if (place) throw new DutyError(`sh cannot keep a value as text ${place}`);
    const isAtRisk = this.dialect !== "cmd" && !word.startsWith("'") && TAKES_IN_BARE_WORD.test(this.#lead);
    this.#inWord = true;
    this.#lead = "";
    if (isQuoted) return inside + word + inside;
    return isAtRisk ? `'${word}'` : word;
  }

  /** Says whether a here-document has just been opened, and reads on as if it had not. */
  leaveHereDocument(): boolean {
    return this.#open.at(-1) === "<<" && !!this.#open.pop();
  }

  #escapesWork(inside: string | undefined): boolean {
    if (inside === "#") return false;
    return this.dialect === "cmd" ? inside === undefined : inside !== "'" || this.dialect === "fish";
  }

  #opens(token: string, inside: string | undefined): boolean {
    if (!(token in CLOSERS) || ["'", "$'", "#", "<<", "`"].includes(inside ?? "")) return false;
    if (this.dialect === "cmd") return token === '"';
    if (token === "`") return this.dialect === "posix";
    if (inside === "$((" && (token === "<<" || token === "#")) return false;
    if (inside === '"') return ["$(", "${", "$(("].includes(token);
    return token !== "#" || (!this.#inWord && inside !== "${");
  }
}
