import { about, DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { show } from "../core/shape.ts";
import { unknown } from "../core/suggest.ts";
import type { Entry, Registry } from "../define/registry.ts";
import { isBooleanWord } from "../define/value_type.ts";
import { type ParameterFlag, parameterFlags } from "./duty_flags.ts";
import { type Flag, FLAGS, LOCAL_FLAGS, type Options } from "./flags.ts";
import { applyFlag, unknownFlag } from "./global_flags.ts";
import { flagsIn, looksLikeFlag, spellingsOf, splitAssignment, takeValue } from "./words.ts";

const ASSIGNMENT = /^[A-Za-z_][\w-]*=/;

/** Splits the words after the global flags into duties, each with its own words. */
export function parseCalls(argv: readonly string[], registry: Registry): Call[] {
  const words = [...argv];
  const calls: Call[] = [];
  const main = registry.root.default;
  if (words[0] === "--" && !main) words.shift();
  while (words.length > 0) {
    const call = new Call(words[0] === "--" && main ? main : registry.get(words.shift()!), registry);
    about(call.entry.fullName, () => call.read(words));
    calls.push(call);
  }
  return calls;
}

/** One duty on the command line. */
export class Call {
  /** The words for each parameter. */
  readonly texts: Map<string, string[]> = new Map();
  /** The duty's own flags first, since they win over the runner's. */
  readonly flags: readonly (ParameterFlag | Flag)[];
  readonly parameters: readonly ParameterFlag[];
  options: Options = {};
  /** Whether `--` has been passed. */
  verbatim = false;
  readonly #byPosition = new Set<string>();
  readonly #rest?: ParameterFlag;

  constructor(readonly entry: Entry, private readonly registry: Registry) {
    const own = parameterFlags(entry.duty);
    this.flags = [...own, ...LOCAL_FLAGS];
    this.parameters = own.filter(({ negated }) => !negated);
    this.#rest = own.find(({ parameter }) => parameter.many === "rest");
  }

  /** The parameters that can still be filled by position, in order. */
  get open(): ParameterFlag[] {
    return this.parameters.filter((flag) => flag === this.#rest || !this.texts.has(flag.name));
  }

  /** The next parameter that must have a value. */
  get needed(): ParameterFlag | undefined {
    return this.parameters.find(({ name, parameter }) => parameter.required && !this.texts.has(name));
  }

  /** Takes this duty's words from the front of `words`. */
  read(words: string[]): void {
    while (words.length > 0) {
      const isDuty = !this.verbatim && this.registry.find(words[0]) !== undefined;
      if ((isDuty || this.#isMistypedDuty(words[0])) && !this.needed) return;
      const word = words.shift()!;
      if (isDuty) this.#place(word, this.needed);
      else if (this.verbatim) this.#place(word, this.needed ?? this.#rest);
      else if (word === "--") this.verbatim = true;
      else if (looksLikeFlag(word)) this.#flag(word, words);
      else if (ASSIGNMENT.test(word)) this.#assignment(word);
      else this.#place(word);
    }
  }

  #flag(word: string, words: string[]): void {
    const uses = flagsIn(word, this.flags, kebab);
    if (!uses && this.#rest) return this.#add(this.#rest, word);
    if (!uses && flagsIn(word, FLAGS)) throw new DutyError(`${word} must come before the first duty's name`, 2);
    if (!uses) throw new DutyError(unknownFlag(word, this.flags.flatMap(spellingsOf)));
    for (const { flag, ...use } of uses) {
      if ("parameter" in flag) this.#add(flag, takeValue({ flag, ...use }, words, 1) ?? String(!flag.negated));
      else this.options = applyFlag({ flag, ...use }, words, this.options);
    }
  }

  #assignment(word: string): void {
    const [name, value] = splitAssignment(word);
    const named = this.parameters.find(({ long }) => long[0] === kebab(name));
    if (named) this.#add(named, value!);
    else if (this.#rest) this.#add(this.#rest, word);
    else throw new DutyError(unknown("parameter", name, this.parameters.map(({ long }) => long[0])));
  }

  /** A switch lets any other word pass, so that `duty test a.ts` needs no value for `coverage` first. */
  #takerOf(word: string): ParameterFlag | undefined {
    return this.open.find(({ parameter }) => !parameter.isSwitch || parameter.required || isBooleanWord(word));
  }

  /** A plain word that no parameter takes can only be meant as the next duty. */
  #isMistypedDuty(word: string): boolean {
    return !this.verbatim && !looksLikeFlag(word) && !ASSIGNMENT.test(word) && !this.#takerOf(word);
  }

  #place(word: string, taker = this.#takerOf(word)): void {
    if (!taker) throw new DutyError(`no parameter is left for ${show(word)}. Declare one with param.rest()`);
    if (taker.parameter.isSwitch && !isBooleanWord(word)) {
      throw new DutyError(`${taker.long[0]} must be yes or no, got ${show(word)}`);
    }
    this.#add(taker, word);
    this.#byPosition.add(taker.name);
  }

  #add({ name, parameter, long }: ParameterFlag, text: string): void {
    const texts = this.texts.get(name) ?? [];
    if (this.#byPosition.has(name) && !parameter.many) {
      throw new DutyError(`${long[0]} was given twice: as ${show(texts[0])} by position, and as ${show(text)}`);
    }
    texts.push(text);
    this.texts.set(name, texts);
  }
}
