import { DutyError } from "../core/error.ts";
import { isWindows } from "../core/path.ts";
import { afterPrefixes } from "./prefix.ts";
import { dialectOf, shellName } from "./quote.ts";
import { Script, sh, type ShellScript, type ShellValue } from "./sh.ts";

/** The first part of a script that `inline` has made. It has no text. */
interface Head {
  readonly text: "";
  readonly isValue: false;
  /** The arguments for a script with a shebang. */
  readonly inline: readonly string[];
}

/** How an inline script is run: as code for the shell, or as a file that follows the words of `interpreter`. */
export type InlineRun =
  | { readonly text: string; readonly code: string }
  | { readonly text: string; readonly interpreter: readonly string[]; readonly args: readonly string[] };

const SHEBANG = /^#!(.*)/;
const POSIX_SHELL = /^(a|ba|da|k|mk|z)?sh$/;

/**
 * Like {@linkcode sh}, for a script of several lines. It drops their common indentation, stops at the first failure, and
 * honours a shebang. A backslash stays, unless it comes before another, a backtick or `$`.
 *
 * ```ts
 * import { duty, inline } from "@x/duty";
 *
 * export const today = duty("Print the date.", inline`
 *   #!/usr/bin/env python3
 *   import datetime
 *   print(datetime.date.today())
 * `);
 * ```
 */
export function inline(code: TemplateStringsArray, ...values: ShellValue[]): ShellScript {
  if (!Array.isArray(code)) throw new DutyError("inline is a template tag: write inline`…`, not inline(…)");
  const texts = dedented(code.raw.join("\0")).replace(/\\([\\`$])/g, "$1").split("\0");
  const parts = sh(Object.assign(texts, { raw: texts }), ...values).parts.filter((part) => !isHead(part));
  const program = interpreterOf(parts[0].text)?.[0];
  if (program && !shellOf(program) && parts.some(({ isValue }) => isValue)) {
    throw new DutyError(`inline cannot quote a value for ${program}. Pass it in the env option`);
  }
  return new Script([head([]), ...parts]);
}

/** Nothing unless `script` was made by `inline`. */
export function inlineRunOf(script: ShellScript, shell: string): InlineRun | undefined {
  const [first, second] = script.parts;
  if (script.parts.slice(1).some(isHead)) {
    throw new DutyError("inline`…` cannot be a part of sh`…`. Use inline for both");
  }
  if (!isHead(first)) return undefined;
  const interpreter = interpreterOf(second.text);
  const text = script.toString(interpreter ? shellOf(interpreter[0]) ?? "sh" : shell);
  if (!interpreter) return { text, code: stoppingAtFailure(text, shell) };
  const strictly = POSIX_SHELL.test(shellName(interpreter[0])) ? ["-e"] : [];
  return { text, interpreter: [...interpreter, ...strictly], args: first.inline };
}

/** `parts` with arguments, if they are those of a script with a shebang. */
export function withArguments(parts: ShellScript["parts"], args: readonly string[]): ShellScript | undefined {
  return isHead(parts[0]) && SHEBANG.test(parts[1].text) ? new Script([head(args), ...parts.slice(1)]) : undefined;
}

function head(args: readonly string[]): Head {
  return { text: "", isValue: false, inline: args };
}

function isHead(part: object): part is Head {
  return "inline" in part;
}

/** Text on the line of the opening backtick has no say in the indentation. */
function dedented(text: string): string {
  const [first, ...lines] = text.split("\n");
  const margins = lines.filter((line) => line.trim()).map((line) => /^[ \t]*/.exec(line)![0].length);
  const margin = RegExp(`^[ \\t]{0,${Math.min(...margins, text.length)}}`);
  const all = [first.trimStart(), ...lines.map((line) => line.replace(margin, ""))];
  return all.join("\n").replace(/^\s*\n|\n\s*$/g, "");
}

/** `env` is left out where it only searches `PATH`, so that the script also runs on Windows. */
function interpreterOf(text: string): string[] | undefined {
  const line = SHEBANG.exec(text)?.[1].trim();
  if (line === "") throw new DutyError("the shebang names no program");
  const words = line?.replace(/^\S*\/env\s+(-S\s*)?(?=[^\s=-][^\s=]*(\s|$))/, "").split(/\s+/);
  return words && isWindows ? words.with(0, words[0].replace(/^\/.*\//, "")) : words;
}

function shellOf(program: string): string | undefined {
  return POSIX_SHELL.test(shellName(program)) || dialectOf(program) === "fish" ? program : undefined;
}

function stoppingAtFailure(code: string, shell: string): string {
  const dialect = dialectOf(shell);
  if (dialect === "posix") return `set -e; ${code}`;
  if (dialect !== "cmd") throw new DutyError(`inline cannot stop ${shell} at the first failure. Use sh\`…\``);
  const lines = code.split("\n").filter((line) => line.trim());
  return afterPrefixes(lines.slice(0, -1), lines.at(-1) ?? "", dialect);
}
