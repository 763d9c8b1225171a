import { unknown } from "../../core/suggest.ts";
import { merge } from "../../context/layers.ts";
import { type Flag, type Options, UsageError } from "./flag_types.ts";
import { flagsIn, type FlagUse, looksLikeFlag, spellingsOf, splitAssignment, takeValue, Words } from "../words.ts";

/** Reads the flags before the first duty's name, and returns the words that are left. */
export function parseGlobalFlags(argv: readonly string[], flags: readonly Flag[]): [Options, string[]] {
  const words = new Words(argv);
  let options: Options = {};
  while (words.next !== undefined && looksLikeFlag(words.next) && words.next !== "--") {
    const word = words.take()!;
    const uses = flagsIn(word, flags);
    if (!uses) throw new UsageError(unknownFlag(word, flags.flatMap(spellingsOf)));
    for (const use of uses) options = applyFlag(use, words, options);
  }
  return [options, argv.slice(words.position)];
}

export function applyFlag(use: FlagUse<Flag>, words: Words, options: Options): Options {
  const change = use.flag.set(takeValue(use, words, 2) ?? "", options);
  return { ...options, ...change, run: merge(options.run ?? {}, change.run ?? {}) };
}

export function unknownFlag(word: string, known: readonly string[]): string {
  // Any letter is one edit from any other, so only long flags are suggested.
  return unknown("flag", splitAssignment(word)[0], known.filter((spelling) => spelling.startsWith("--")));
}
