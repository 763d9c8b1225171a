// One glob, compiled into a chain of steps that each match one name of a path.
import { DutyError } from "../core/error.ts";
import { withoutBacktracking } from "../core/linear_match.ts";
import { ignoresCase, isWindows, pathKey } from "../core/path.ts";
import { loadPackage } from "../runtime/load_package.ts";

const { globToRegExp } = await loadPackage("@std/path/posix/glob-to-regexp");

const WILDCARD = /[*?[{(\\]/;
const INNERMOST_BRACES = /(?<!\\)\{([^{}]*)\}/;
const MOST_ALTERNATIVES = 4096;

export interface Step {
  readonly text: string;
  readonly isLiteral: boolean;
  /** Set for `**`, which stands for any number of names. */
  readonly repeats: boolean;
  accepts(name: string): boolean;
}

export interface Pattern {
  /** The glob as it was written. One with a slash in braces gives several patterns. */
  readonly text: string;
  readonly excludes: boolean;
  /** Its leading names that have no wildcard. */
  readonly base: string;
  /** Never empty, and the last does not repeat. */
  readonly steps: readonly Step[];
}

/** What `.` stands for: any name in the folder, and none that leads out of it. */
const ANY_CHILD: Step = { text: "*", isLiteral: false, repeats: false, accepts: (name) => !isOutside(name) };

/**
 * Where paths have no letter case, neither has a glob's base. Beyond that, case is ignored only on the safe side, for
 * more inputs and fewer outputs: a wildcard that looks for folders called `build` must not skip or delete a file `BUILD`.
 */
export function patternsOf(text: string, areOutputs = false): Pattern[] {
  const excludes = text.startsWith("!") && !text.startsWith("!(");
  const glob = (isWindows ? text.replaceAll("\\", "/") : text).slice(excludes ? 1 : 0);
  const alternatives = /\{[^}]*(\/|\*\*)|(\/|\*\*)[^{]*\}/.test(glob) ? expandBraces(glob) : [glob];
  return alternatives.map((alternative) => ({ text, excludes, ...compile(alternative, excludes === areOutputs) }));
}

export function expandBraces(glob: string): string[] {
  let globs = [glob];
  while (globs.some((it) => INNERMOST_BRACES.test(it))) {
    globs = [...new Set(globs.flatMap(expandInnermost))];
    if (globs.length > MOST_ALTERNATIVES) {
      throw new DutyError(
        `the braces in ${JSON.stringify(glob)} give more than ${MOST_ALTERNATIVES} globs. Use * or […]`,
      );
    }
  }
  return globs;
}

function expandInnermost(glob: string): string[] {
  const choices = INNERMOST_BRACES.exec(glob)?.[1].split(",");
  return choices?.map((choice) => glob.replace(INNERMOST_BRACES, () => choice)) ?? [glob];
}

/** Whether a path that is relative to a folder leaves it, or is not relative after all. */
export function isOutside(path: string): boolean {
  return path === "" || /^(\.\.(\/|$)|\/)/.test(path) || (isWindows && /^\w:/.test(path));
}

function compile(glob: string, mayWiden: boolean): Pick<Pattern, "base" | "steps"> {
  const names = glob.split("/").filter((name, i) => name !== "." && (name !== "" || (i === 0 && glob !== "")));
  while (names.at(-1) === "**") names.pop();
  const firstWild = names.findIndex((name) => WILDCARD.test(name));
  const base = names.slice(0, firstWild < 0 ? undefined : firstWild).join("/");
  const steps = names.map((name, i) => stepOf(name, ignoresCase && (mayWiden || firstWild < 0 || i < firstWild)));
  return { base, steps: steps.length > 0 ? steps : [ANY_CHILD] };
}

function stepOf(text: string, inAnyCase: boolean): Step {
  if (text === "**") return { text, isLiteral: false, repeats: true, accepts: () => true };
  const spell = (name: string) => inAnyCase ? pathKey(name) : name;
  const isSame = (name: string) => spell(name) === spell(text);
  if (!WILDCARD.test(text)) return { text, isLiteral: true, repeats: false, accepts: isSame };
  const expression = withoutBacktracking(new RegExp(globToRegExp(withPlainBrackets(text)), inAnyCase ? "i" : ""));
  return { text, isLiteral: false, repeats: false, accepts: (name) => expression.test(name) };
}

/** Makes brackets match as plain text too, for the sake of folders such as `app/[id]`. */
function withPlainBrackets(name: string): string {
  const plain = name.replace(/(\\.)|[[\]]/gs, (bracket, escaped) => escaped ?? `\\${bracket}`);
  return name.includes("[") && plain !== name && !/[{},]/.test(name) ? `{${name},${plain}}` : name;
}
