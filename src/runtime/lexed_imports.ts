// What a module imports, and not what its strings and comments seem to.
import { attempt } from "../core/error.ts";
import { type FoundImports, importsByPattern } from "./imports.ts";
import { type Token, tokensOf } from "./tokens.ts";

export const JSX_PRAGMA: RegExp = /@jsxImportSource\s+([^\s*]+)/;
/** A comment or a plain import. Before a module's first other statement, neither can be part of a string. */
const HEAD_ITEM =
  /\s*(?:(?:#!|\/\/).*|\/\*[^]*?\*\/|(?:import|export)\b(?:[\w$\s,*{}]*\bfrom)?\s*(["'])([^"'\\\n]+)\1;?)/gy;
const MAY_IMPORT = /\b(?:import(?!\.meta\.(?:url|main|dirname|filename)\b)|require|Worker|URL)\b|\bfrom\s*["'/]/;
const UNTRACKED = "/* untracked */";

export interface LexedImports extends FoundImports {
  /** What it names without loading it, as in `new URL("./a", …)`, and how its computed names begin. */
  readonly mentions: readonly string[];
}

export function exactImports(code: string, path: string): LexedImports {
  const head = [...code.matchAll(HEAD_ITEM)];
  const rest = code.slice(head.reduce((length, [text]) => length + text.length, 0));
  // Most modules have all their imports at the top, which saves lexing them.
  const found = MAY_IMPORT.test(rest) || code.includes("createRequire")
    ? lexed(code, path)
    : { specifiers: head.flatMap(([, , specifier]) => specifier ?? []), mentions: [], hasComputedImport: false };
  const runtime = path.endsWith("x") && JSX_PRAGMA.exec(code)?.[1];
  return runtime ? { ...found, specifiers: [...found.specifiers, `${runtime}/jsx-runtime`] } : found;
}

function lexed(code: string, path: string): LexedImports {
  const tokens = tokensOf(code, path);
  if (!tokens) return { ...importsByPattern(code, path), mentions: [], isUnlexed: true };
  const reader = new ImportReader(tokens, path);
  for (const [i, { type }] of tokens.entries()) if (type === "IdentifierName") reader.read(i);
  if (!reader.runsStrings) return reader;
  const inStrings = importsByPattern(code, path);
  return {
    specifiers: [...reader.specifiers, ...inStrings.specifiers],
    mentions: reader.mentions,
    hasComputedImport: reader.hasComputedImport || inStrings.hasComputedImport,
  };
}

class ImportReader implements LexedImports {
  readonly specifiers: string[] = [];
  readonly mentions: string[] = [];
  hasComputedImport = false;
  /** It has `eval` or `Function`, so what a string imports may count after all. */
  runsStrings = false;
  /** In other modules, `require` is a function of the user's own. */
  readonly #hasRequire: boolean;

  constructor(private readonly tokens: readonly Token[], path: string) {
    this.#hasRequire = /\.c[jt]s$/.test(path) ||
      tokens.some(({ value }, i) => value === "createRequire" || (value === "exports" && this.#isCommonJsExports(i)));
  }

  /** Takes in the name at `i`. */
  read(i: number): void {
    const isProperty = /^\??\.$/.test(this.tokens[i - 1]?.value);
    const isCall = this.#has(i + 1, "(");
    switch (this.tokens[i].value) {
      case "import":
        return isProperty ? undefined : this.#import(i + 1);
      case "from":
        return this.#statement(i + 1);
      case "require":
        if (isCall) return this.#load(i + 2, this.#hasRequire && (!isProperty || this.#has(i - 2, "module")));
        // Under another name, its calls cannot be told.
        this.hasComputedImport ||= this.#hasRequire && this.#has(i - 1, "=") && !this.#has(i + 1, ".");
        return;
      case "createRequire":
        return this.#createRequire(i);
      case "Worker":
        return isCall && (this.#has(i - 1, "new") || this.#has(i - 3, "new")) ? this.#worker(i + 2) : undefined;
      case "URL":
        return isCall ? this.#mention(i + 2) : undefined;
      case "eval":
      case "Function":
        this.runsStrings ||= isCall && (!isProperty || this.#has(i - 2, "globalThis"));
    }
  }

  #import(i: number): void {
    if (this.#has(i, ". meta . resolve (")) return this.#mention(i + 5);
    if (this.#has(i, "(")) return this.#load(i + 1);
    if (this.#has(i, ". source (") || this.#has(i, ". defer (")) return this.#load(i + 3);
    this.#statement(i);
  }

  #statement(i: number): void {
    if (this.tokens[i]?.type !== "StringLiteral") return;
    const specifier = literalOf(this.tokens[i]);
    if (specifier) this.specifiers.push(specifier);
    else this.hasComputedImport ||= specifier === undefined;
  }

  #createRequire(i: number): void {
    if (!this.#has(i + 1, "(")) {
      this.hasComputedImport ||= this.#has(i + 1, "as") || this.#has(i + 1, ":");
      return;
    }
    let end = i + 2;
    for (let depth = 1; depth > 0; end++) depth += Number(this.#has(end, "(")) - Number(this.#has(end, ")"));
    if (this.#has(end, "(")) return this.#load(end + 1);
    const start = this.#has(i - 1, ".") ? i - 2 : i;
    this.hasComputedImport ||= !this.#has(end, ".") && !this.#has(start - 2, "require =");
  }

  #worker(i: number): void {
    if (this.tokens[i].lead.includes(UNTRACKED)) return;
    if (this.#has(i, "new URL (")) return this.#load(i + 3);
    if (this.#has(i, "import . meta . resolve (")) return this.#load(i + 6);
    if (this.#takesCode(i)) return void (this.runsStrings = true);
    const isInline = /^["'`](data|blob):/.test(this.tokens[i].value) || this.#has(i, "URL . createObjectURL");
    if (!isInline) this.#load(i);
  }

  /** Whether the call whose arguments begin at `i` has Node's `eval: true`, which makes the first of them code. */
  #takesCode(i: number): boolean {
    for (let depth = 1; depth > 0 && i < this.tokens.length; i++) {
      if (this.#has(i, "eval : true")) return true;
      depth += Number(this.#has(i, "(")) - Number(this.#has(i, ")"));
    }
    return false;
  }

  /** The first argument of a call that loads a module is at `i`. */
  #load(i: number, isCertain = true): void {
    const specifier = this.#has(i + 1, ")") || this.#has(i + 1, ",") ? literalOf(this.tokens[i]) : undefined;
    if (specifier) this.specifiers.push(specifier);
    if (specifier !== undefined || !isCertain || this.#has(i, ")")) return;
    this.#mention(i);
    this.hasComputedImport ||= !this.tokens[i].lead.includes(UNTRACKED);
  }

  #mention(i: number): void {
    const token = this.tokens[i];
    const text = token.type === "TemplateHead" ? token.value.slice("`".length, -"${".length) : literalOf(token);
    if (text) this.mentions.push(text);
  }

  #isCommonJsExports(i: number): boolean {
    return this.#has(i - 2, "module .") || (this.#has(i + 1, ".") && !this.#has(i - 1, "."));
  }

  /** Whether the tokens from `i` on are the `words`. */
  #has(i: number, words: string): boolean {
    return words.split(" ").every((word, offset) => this.tokens[i + offset]?.value === word);
  }
}

/** Nothing for any other token, and for an escape that JSON does not have. */
function literalOf({ type, value }: Token): string | undefined {
  if (type !== "StringLiteral" && type !== "NoSubstitutionTemplate") return undefined;
  const text = value.slice(1, -1);
  return text.includes("\\") ? attempt(() => JSON.parse(`"${text.replaceAll("\\'", "'")}"`)) : text;
}
