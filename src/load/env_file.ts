import { about, DutyError } from "../core/error.ts";
import { shorten } from "../core/path.ts";
import { lineAt, readText } from "../core/text_file.ts";
import { LIMITS } from "./config_limits.ts";
import type { Template } from "./env_expansion.ts";

type Variable = [name: string, value: string];

const BLANK_LINE = /[^\S\n]*(?:#[^\n]*)?(?:\n|$)/y;
const NAME = /[^\S\n]*(?:export\s+)?([\w.-]+)[^\S\n]*=/y;
const ESCAPES: Readonly<Record<string, string>> = { n: "\n", '"': '"', "\\": "\\" };

/** With `dollar`, a `$` that is only text is spelled so. */
type Read = (text: string, dollar?: string) => string;

/** The ways to write a value. The first that fits, up to the end of a line, is taken. */
const VALUE_FORMS: readonly { pattern: RegExp; read: Read }[] = [
  // A Windows folder, as in "C:\dir\", where the next quote opens a later value and so cannot be the closing one.
  { pattern: untilLineEnd(/"([^"\n]*\\)(?<!\\\\)"(?=[^"]*\n[^\S\n]*(?:export )?[\w.-]+ ?= ?")/), read: String },
  { pattern: untilLineEnd(/"((?:[^"\\]|\\[^])*)"/), read: unescaped },
  // The same where there is no other way to read it. Its backslashes are evidently no escapes.
  { pattern: untilLineEnd(/"([^"\n]*\\)"/), read: String },
  { pattern: untilLineEnd(/'([^']*)'/), read: (text, dollar) => dollar ? text.replaceAll("$", dollar) : text },
  { pattern: untilLineEnd(/`([^`]*)`/), read: bare },
  {
    pattern: /(?![^\S\n]*["'`])([^\n]*)\n?/y,
    read: (text, dollar) => bare(text.replace(/\s#[^]*/, "").trim(), dollar),
  },
];

/** Each variable with its value, and with the `text` from which `Expansion` makes another. */
export function readEnvFile(path: string): (Template & { value: string })[] {
  return about(shorten(path, Deno.cwd()), () => {
    const text = readText(path, { mostMebibytes: LIMITS.mebibytes });
    const variables = parseEnvFile(text);
    const templates = text.includes("$") ? parseEnvFile(text, "\0") : variables;
    return variables.map(([name, value], i) => ({ name, value, text: templates[i][1] }));
  });
}

/** `parseEnv` of `node:util` is not used, because it passes over a broken line and cuts a value at any `#`. */
export function parseEnvFile(text: string, dollar?: string): Variable[] {
  const variables: Variable[] = [];
  for (let offset = 0; offset < text.length;) {
    const statement = statementAt(text, offset, dollar);
    if (!statement || text.slice(offset, statement.end).includes("\0")) {
      throw new DutyError(`line ${lineAt(text, offset)}: expected NAME=value, with any quote closed`);
    }
    if (statement.variable) variables.push(statement.variable);
    if (variables.length > LIMITS.variables) {
      throw new DutyError(`the file sets more than ${LIMITS.variables} variables`);
    }
    offset = statement.end;
  }
  return variables;
}

function statementAt(text: string, offset: number, dollar?: string): { end: number; variable?: Variable } | undefined {
  const blank = matchAt(BLANK_LINE, text, offset);
  if (blank) return { end: blank.end };
  const name = matchAt(NAME, text, offset);
  if (!name) return undefined;
  for (const { pattern, read } of VALUE_FORMS) {
    const value = matchAt(pattern, text, name.end);
    if (value) return { end: value.end, variable: [name.group, read(value.group, dollar)] };
  }
}

function matchAt(pattern: RegExp, text: string, offset: number): { end: number; group: string } | undefined {
  pattern.lastIndex = offset;
  const match = pattern.exec(text);
  return match ? { end: pattern.lastIndex, group: match[1] } : undefined;
}

function untilLineEnd(quoted: RegExp): RegExp {
  return new RegExp(String.raw`[^\S\n]*${quoted.source}${BLANK_LINE.source}`, "y");
}

function unescaped(text: string, dollar = "$"): string {
  return text.replace(/\\(.)/g, (escape, letter) => letter === "$" ? dollar : ESCAPES[letter] ?? escape);
}

function bare(text: string, dollar?: string): string {
  return dollar ? text.replaceAll("\\$", dollar) : text;
}
