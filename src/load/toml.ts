// It uses smol-toml because @std/toml misreads `\U` escapes, and lets a key be set twice.
import { messageOf } from "../core/error.ts";
import { isPlainObject } from "../core/shape.ts";
import { loadPackage } from "../runtime/load_package.ts";
import type { Parsed } from "./as_written.ts";

/** A string, a comment, a bare word or date, or a sign. */
const TOKEN =
  /"""(?:\\[^]|[^\\])*?"{3,5}|'''[^]*?'{3,5}|"(?:\\.|[^"\\])*"|'[^']*'|#.*|(?:\d{4}-\d\d-\d\d (?=\d))?[\w.:+-]+|[=,[\]{}\n]/g;

export async function parseToml(text: string): Promise<Parsed> {
  const { parse } = await loadPackage("smol-toml");
  try {
    return { values: ordinary(parse(text)), spelled: () => parse(withQuotedValues(text)) };
  } catch (error) {
    const { line } = error as { line?: number };
    throw line ? new Error(messageOf(error).replace("Invalid TOML document", `line ${line}`)) : error;
  }
}

/** The parser's tables have no prototype, and its dates are of its own class. A time of day becomes text. */
function ordinary(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(ordinary);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, ordinary(it)]));
  if (!(value instanceof Date)) return value;
  const spelled = value.toISOString();
  return /^\d\d:/.test(spelled) ? spelled.replace(/\.000$/, "") : new Date(spelled);
}

/** Puts quotes around each number, date and boolean of a valid document. */
function withQuotedValues(text: string): string {
  const open: string[] = [];
  let isValue = false;
  return text.replace(TOKEN, (token) => {
    if (/^[\w+-]/.test(token)) return isValue ? `"${token}"` : token;
    if (token === "{" || (token === "[" && isValue)) open.push(token);
    if (token === "}" || token === "]") open.pop();
    if (token === "=") isValue = true;
    else if (["{", ",", "\n"].includes(token)) isValue = open.at(-1) === "[";
    return token;
  });
}
