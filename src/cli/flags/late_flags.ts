// Global flags after a duty's name count as if they had stood in front. Only the dutyfile tells them from the duty's
// own, so they are found late, and the command line is then read again with a copy of them in front.
import type { NamedDuty } from "../calls.ts";

/** The flags that must be known before the dutyfile is imported, as `DutyWords` spells them. */
const NEEDED_TO_LOAD = /^--((duties-file|collection|search-root|config|env-file)=|watch$|set=env-?file=)/i;
const LONG_LOADING_FLAG = /^--(duties-file|collection|search-root|config|env-file)(=|$)/;
const LONG_LOCATING_FLAG = /^--(duties-file|collection|search-root)(=|$)/;
const SHORT_LOCATING_FLAG = /^-[dr]/;

/** A command line, split where the first duty's name is. */
export interface SplitArguments {
  readonly front: readonly string[];
  readonly words: readonly string[];
}

/** The command line with the late flags of `calls` in front. Nothing if there are none, or they are there already. */
export function withLateFlags(
  { front, words }: SplitArguments,
  calls: readonly NamedDuty[],
): { argv: string[]; bearsOnLoading: boolean } | undefined {
  const late = calls.flatMap(({ parsed }) => parsed.globalFlags);
  if (late.length === 0 || front.slice(-late.length).join("\0") === late.join("\0")) return undefined;
  return { argv: [...front, ...late, ...words], bearsOnLoading: late.some((flag) => NEEDED_TO_LOAD.test(flag)) };
}

/**
 * For where no duty can say what its words are. The command line with the first flag in front that may mend that.
 * After a mistyped name, `-d` and `-r` are more likely the duty's own, so there only the long forms count.
 */
export function withRescuingFlag(
  { front, words }: SplitArguments,
  trouble: "no dutyfile" | "broken dutyfile" | "unknown name",
): string[] | undefined {
  const flags = {
    "no dutyfile": [LONG_LOCATING_FLAG, SHORT_LOCATING_FLAG],
    "broken dutyfile": [LONG_LOADING_FLAG],
    "unknown name": [LONG_LOCATING_FLAG],
  }[trouble];
  const at = words.findIndex((word) => word === "--" || flags.some((flag) => flag.test(word)));
  if (at < 0 || words[at] === "--") return undefined;
  const length = /^(-.|--[^=]*)$/.test(words[at]) ? 2 : 1;
  return at + length > words.length
    ? undefined
    : [...front, ...words.slice(at, at + length), ...words.toSpliced(at, length)];
}
