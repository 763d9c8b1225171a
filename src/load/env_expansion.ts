// `tasks.expandEnv`. Nothing here runs a command: `$(…)` and backticks stay text.
import { DutyError } from "../core/error.ts";
import { variableKey } from "../core/variables.ts";

/** A value as it was written. A NUL stands for a `$` that is only text. */
export interface Template {
  readonly name: string;
  readonly text: string;
}

const LONGEST_VALUE = 1 << 20;
const MOST_STEPS = 100_000;
const DEEPEST = 100;
const REFERENCE = /\$(?:([A-Za-z_]\w*)|\{([A-Za-z_]\w*)(\}|:?-))/g;
const UNSUPPORTED = /\$\{(?![A-Za-z_]\w*(\}|:?-))/;

export class Expansion {
  readonly #byName: Map<string, Template[]>;
  readonly #open = new Set<Template>();
  #steps = 0;

  /** Of `templates` the first wins. `outer` gives the values that win over all, and `inner` those that lose to all. */
  constructor(
    templates: readonly Template[],
    private readonly outer: (name: string) => string | undefined,
    private readonly inner: (name: string) => string | undefined = () => undefined,
  ) {
    this.#byName = Map.groupBy(templates, ({ name }) => variableKey(name));
  }

  /** Inside its own value, a name stands for the value that it has replaced. */
  valueOf(name: string): string | undefined {
    const template = this.#byName.get(variableKey(name))?.find((it) => !this.#open.has(it));
    const fixed = this.outer(name);
    if (fixed !== undefined || !template) return fixed ?? this.inner(name);
    if (this.#open.size === 0) this.#steps = 0;
    this.#open.add(template);
    const value = this.#expand(template.text, name, 0).replaceAll("\0", "$");
    this.#open.delete(template);
    return value;
  }

  #expand(text: string, owner: string, depth: number): string {
    if (UNSUPPORTED.test(text)) {
      throw new DutyError(
        `the variable ${owner} of an env file has a \${ that is neither \${NAME} nor \${NAME:-default}`,
      );
    }
    const pattern = new RegExp(REFERENCE);
    let [value, read] = ["", 0];
    for (let match; (match = pattern.exec(text));) {
      if (++this.#steps > MOST_STEPS || value.length > LONGEST_VALUE || depth + this.#open.size > DEEPEST) {
        throw new DutyError(`the variable ${owner} of an env file grows without end as it is expanded`);
      }
      const [, bare, braced, operator = "}"] = match;
      const end = operator === "}" ? pattern.lastIndex : closingBrace(text, pattern.lastIndex) + 1;
      if (end === 0) throw new DutyError(`the variable ${owner} of an env file has a \${ that is not closed`);
      const found = this.valueOf(bare ?? braced);
      const takesDefault = operator === ":-" ? !found : operator === "-" && found === undefined;
      value += text.slice(read, match.index);
      value += takesDefault ? this.#expand(text.slice(pattern.lastIndex, end - 1), owner, depth + 1) : found ?? "";
      pattern.lastIndex = read = end;
    }
    return value + text.slice(read);
  }
}

/** A password may well have a `$`, so a name without braces counts only if there is such a variable. */
export function looksUnexpanded({ text }: Template, isKnown: (name: string) => boolean): boolean {
  return text.matchAll(REFERENCE).some(([, bare]) => bare === undefined || isKnown(bare));
}

function closingBrace(text: string, from: number): number {
  for (let i = from, depth = 1; i < text.length; i++) {
    if (text[i] === "{" && text[i - 1] === "$") depth++;
    if (text[i] === "}" && --depth === 0) return i;
  }
  return -1;
}
