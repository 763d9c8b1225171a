// The tokens of JavaScript, TypeScript and JSX, as far as they can be trusted.
import { loadPackage } from "./load_package.ts";

const { default: jsTokens } = await loadPackage("js-tokens");

const BLANK = /^(WhiteSpace|LineTerminatorSequence|\w+Comment)$/;
const OPENERS: Record<string, string> = { ")": "(", "]": "[", "}": "{" };
/** A `!` that asserts that a value is not null, and so is followed by an operator. */
const AFTER_NON_NULL = /(?<!\b(?:return|case|typeof|void|await|yield|else|do|in|of))(?<=[\w$)\]])!\s*$/;
/** In TSX these begin type parameters, which the lexer takes for a tag. */
const TYPE_PARAMETERS = /^<\s*(?:const\s+)?\w+\s*(?:,|=|extends\s+[^=\s]|>\s*\([^()<]*\)\s*(?:=>|:))/;

export interface Token {
  /** js-tokens' name for it, such as `IdentifierName`. */
  readonly type: string;
  readonly value: string;
  /** The comments and blanks before it. */
  readonly lead: string;
}

/**
 * Nothing if the lexer has lost its way. It has no grammar, so it can take a division for a regular expression, and
 * that shows in a string, bracket or tag that is not closed.
 */
export function tokensOf(code: string, path: string): Token[] | undefined {
  const tokens: Token[] = [];
  const brackets: string[] = [];
  let [at, lead] = [0, ""];
  const without = (index: number) => tokensOf(`${code.slice(0, index)} ${code.slice(index + 1)}`, path);
  for (const { type, value, closed } of jsTokens(code, { jsx: path.endsWith("x") })) {
    if (type === "RegularExpressionLiteral" && tokens.at(-1)?.value === "!") {
      if (AFTER_NON_NULL.test(code.slice(Math.max(0, at - 80), at))) return without(at - lead.length - 1);
    }
    if (type === "JSXPunctuator" && value === "<" && TYPE_PARAMETERS.test(code.slice(at, at + 200))) return without(at);
    if (closed === false || (type.endsWith("Invalid") && value !== "@")) return undefined;
    at += value.length;
    if (BLANK.test(type)) {
      lead += value;
      continue;
    }
    if (type.endsWith("Punctuator")) {
      if ("([{".includes(value)) brackets.push(value);
      else if (value in OPENERS && brackets.pop() !== OPENERS[value]) return undefined;
    }
    tokens.push({ type, value, lead });
    lead = "";
  }
  const endsInTag = /^JSX(?!Punctuator)/.test(tokens.at(-1)?.type ?? "");
  return brackets.length > 0 || endsInTag ? undefined : tokens;
}
