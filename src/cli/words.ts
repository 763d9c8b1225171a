import { DutyError } from "../core/error.ts";
import type { Spelling } from "./flags/flag_types.ts";

/** A flag was the last word, and needs a value. Completion offers one. */
export class MissingValue extends DutyError {
  constructor(readonly flag: Spelling, word: string, exitCode: number) {
    super(`${word} needs a value${flag.choices?.length ? `: ${flag.choices.join(", ")}` : ""}`, exitCode);
  }
}

/** Words that are taken from the front, one by one. */
export class Words {
  position = 0;

  constructor(private readonly all: readonly string[]) {}

  get next(): string | undefined {
    return this.all[this.position];
  }

  take(): string | undefined {
    return this.all[this.position++];
  }

  /** Those taken since `position` had the value `start`. */
  since(start: number): string[] {
    return this.all.slice(start, this.position);
  }
}

/** Whether a word is written as a flag. A lone dash and a negative number are values. */
export function looksLikeFlag(word: string): boolean {
  return /^-[^\d.]/.test(word);
}

/** Splits at the first `=` only. */
export function splitAssignment(word: string): [name: string, value?: string] {
  const at = word.indexOf("=");
  return at < 0 ? [word] : [word.slice(0, at), word.slice(at + 1)];
}

export interface FlagUse<F extends Spelling> {
  readonly flag: F;
  /** The spelling that was used. */
  readonly word: string;
  readonly value?: string;
}

/** The flags in one word: `--name=value`, or a cluster such as `-Zcnone`. Nothing if any of them is unknown. */
export function flagsIn<F extends Spelling>(
  word: string,
  flags: readonly F[],
  normalise: (name: string) => string = String,
): FlagUse<F>[] | undefined {
  if (word.startsWith("--")) {
    const [name, value] = splitAssignment(word);
    const flag = flags.find(({ long }) => long.includes(normalise(name.slice(2))));
    return flag && [{ flag, word: name, value }];
  }
  const uses: FlagUse<F>[] = [];
  for (let i = 1; i < word.length; i++) {
    const flag = flags.find(({ short }) => short === word[i]);
    if (!flag) return undefined;
    const rest = word.slice(i + 1);
    const takesRest = rest !== "" && (rest.startsWith("=") || (flag.value && flag.optional !== "attached"));
    uses.push({ flag, word: `-${word[i]}`, value: takesRest ? rest.replace(/^=/, "") : undefined });
    if (takesRest) break;
  }
  return uses;
}

/** A flag's value: what is attached to it, else the next word, which is then taken from `words`. */
export function takeValue(
  { flag, word, value }: FlagUse<Spelling>,
  words: Words,
  exitCode: number,
): string | undefined {
  if (value !== undefined && !flag.value) throw new DutyError(`${word} takes no value`, exitCode);
  if (value !== undefined || !flag.value || flag.optional === "attached") return value;
  if (flag.optional) return words.next !== undefined && !looksLikeFlag(words.next) ? words.take() : undefined;
  if (words.next === undefined) throw new MissingValue(flag, word, exitCode);
  return words.take();
}

export function spellingsOf({ long, short }: Spelling): string[] {
  return [...short ? [`-${short}`] : [], ...long.map((name) => `--${name}`)];
}
