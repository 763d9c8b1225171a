// Global flags after a duty's name count as if they had stood in front. Only the dutyfile tells them from the duty's
// own, so they are found late, and the command line is then read again with a copy of them in front.
import type { NamedDuty } from "../calls.ts";
import { flagsIn } from "../words.ts";
import { FLAGS } from "./flags.ts";

/** Why no duty can say what its words are. */
export type LoadProblem = "no dutyfile" | "broken dutyfile" | "unknown name";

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
  const flags = calls.flatMap(({ parsed }) => parsed.globalFlags);
  const late = flags.map(({ word }) => word);
  if (late.length === 0 || front.slice(-late.length).join("\0") === late.join("\0")) return undefined;
  return { argv: [...front, ...late, ...words], bearsOnLoading: flags.some(({ phase }) => phase !== "run") };
}

/**
 * The command line with the first flag in front that may mend `problem`. Where there is a dutyfile, `-d` and `-r` are
 * more likely a duty's own, so only the long forms count.
 */
export function withLoadingFlagFirst({ front, words }: SplitArguments, problem: LoadProblem): string[] | undefined {
  const flags = FLAGS.filter(({ phase }) => phase === "locate" || (phase === "load" && problem === "broken dutyfile"));
  for (const [at, word] of words.entries()) {
    if (word === "--") break;
    const [use] = word.startsWith(problem === "no dutyfile" ? "-" : "--") && flagsIn(word, flags) || [];
    if (!use) continue;
    const end = at + (use.value === undefined ? 2 : 1);
    if (end <= words.length) return [...front, ...words.slice(at, end), ...words.toSpliced(at, end - at)];
  }
}
