import { concat } from "../core/bytes.ts";
import { patternFor, SecretFilter } from "./secret_filter.ts";

/** The values that are printed as `***`. */
class Secrets {
  readonly patterns: Set<string> = new Set();
  /** Whether a command may know one of them, so that its output must pass through duty. */
  reachCommands = false;
  /** Those that have their patterns. Every task of a plan adds the same ones. */
  readonly #lines = new Set<string>();

  get isEmpty(): boolean {
    return this.patterns.size === 0;
  }

  /** Adds `value`, its lines, and the ways in which duty itself quotes them. */
  add(value: string, isWithheld = false): void {
    const lines = value.split(/[\r\n]+/).map((line) => line.trim()).filter(Boolean);
    // A brace on a line of its own gives nothing away, and would hide all braces.
    const telling = lines.filter((line) => /[\w\u0080-\uffff]/.test(line));
    if (lines.length > 0 && !isWithheld) this.reachCommands = true;
    for (const line of telling.length > 0 ? telling : lines) {
      if (this.#lines.has(line)) continue;
      this.#lines.add(line);
      // What was quoted may be quoted again, as JSON in an object that is logged.
      const forms = new Set(quotedForms(line).flatMap(quotedForms));
      for (const form of forms) this.patterns.add(patternFor(form));
    }
  }

  /** Masks one stream. `startsMidway` says that its start was cut off. */
  filter(startsMidway = false): SecretFilter {
    return new SecretFilter(this.patterns, startsMidway);
  }

  mask(text: string): string {
    return this.isEmpty ? text : [...this.maskPieces([text])].join("");
  }

  maskBytes(bytes: Uint8Array): Uint8Array {
    const filter = this.filter();
    return this.isEmpty ? bytes : concat([filter.push(bytes), filter.end()]);
  }

  /** Masks text that comes in pieces, wherever they were cut. */
  *maskPieces(pieces: Iterable<string>): Generator<string> {
    if (this.isEmpty) return yield* pieces;
    const filter = this.filter();
    const decoder = new TextDecoder("utf-8", { ignoreBOM: true });
    for (const piece of pieces) yield decoder.decode(filter.push(new TextEncoder().encode(piece)), { stream: true });
    yield decoder.decode(filter.end());
  }
}

/** One for the process, as its streams are. */
export const SECRETS: Secrets = new Secrets();

/** `text` as it is, and as a shell command, JSON or `console.log` spells it between any kind of quotes. */
function quotedForms(text: string): string[] {
  const escaped = JSON.stringify(text).slice(1, -1).replace(/\\(["\\])/g, (all, what) => what === '"' ? what : all);
  const between = [..."\"'`"].map((quote) => escaped.replaceAll(quote, `\\${quote}`));
  return [text, escaped, ...between, text.replaceAll("'", "'\\''"), text.replace(/[\\$`"]/g, "\\$&")];
}
