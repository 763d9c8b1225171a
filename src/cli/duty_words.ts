import { DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { show } from "../core/shape.ts";
import { unknown } from "../core/suggest.ts";
import type { TypedArguments } from "../define/arguments.ts";
import { bodyOf } from "../define/body.ts";
import type { Definition } from "../define/definition.ts";
import { isBooleanWord, readBoolean } from "../define/value_type.ts";
import { type ParameterFlag, parameterFlags } from "./flags/duty_flags.ts";
import type { Flag, Options, Phase } from "./flags/flag_types.ts";
import { FLAGS, LOCAL_FLAGS } from "./flags/flags.ts";
import { applyFlag, unknownFlag } from "./flags/global_flags.ts";
import { flagsIn, type FlagUse, looksLikeFlag, spellingsOf, splitAssignment, takeValue, type Words } from "./words.ts";

const ASSIGNMENT = /^[A-Za-z_][\w-]*=/;

/** The words after one duty's name, sorted into its parameters, its flags and the runner's. */
export class DutyWords implements TypedArguments {
  readonly texts: Map<string, string[]> = new Map();
  readonly words: string[] = [];
  /** The flags that it knows. The duty's own come first, since they win over the runner's. */
  readonly flags: readonly (ParameterFlag | Flag)[];
  readonly parameters: readonly ParameterFlag[];
  /** What the flags for this duty alone say. */
  options: Options = {};
  /** The global flags among the words, each as one word. */
  readonly globalFlags: { word: string; phase: Phase }[] = [];
  /** Whether `--` has been passed. */
  verbatim = false;
  /** Set where the words end with a flag that was passed on, of which the next duty's name may be the value. */
  danglingFlag?: string;
  /** What the user has probably not meant. */
  readonly doubts: string[] = [];
  readonly #byPosition = new Set<string>();
  readonly #rest?: ParameterFlag;

  constructor(readonly duty: Definition, private readonly namesDuty: (word: string) => boolean) {
    const own = parameterFlags(duty);
    this.parameters = own.filter(({ negated }) => !negated);
    this.#rest = own.find(({ parameter }) => parameter.many === "rest");
    // What the duty does not know goes to its rest parameter, if it has one, and so cannot be the runner's.
    if (!this.#rest) this.flags = [...own, ...LOCAL_FLAGS, ...FLAGS];
    else this.flags = this.#rest.parameter.greedy ? own : [...own, ...LOCAL_FLAGS];
  }

  /** The parameters that can still be filled by position, in order. */
  get open(): ParameterFlag[] {
    return this.parameters.filter((flag) =>
      flag === this.#rest || !(this.texts.has(flag.name) || flag.parameter.isCount)
    );
  }

  /** The next parameter that must have a value. */
  get needed(): ParameterFlag | undefined {
    return this.parameters.find(({ name, parameter }) => parameter.required && !this.texts.has(name));
  }

  /** Whether another duty's name may come next. */
  get mayEnd(): boolean {
    return !this.verbatim && !this.needed && !this.#rest?.parameter.greedy;
  }

  /** Whether `word`, if it came next, would be a value, and not a flag, an assignment or the next duty. */
  readsAsValue(word: string): boolean {
    return this.namesDuty(word) ? !!this.needed : word !== "--" && !looksLikeFlag(word) && !ASSIGNMENT.test(word);
  }

  /** Takes this duty's words from the front of `words`. */
  read(words: Words): void {
    for (let word = words.next; word !== undefined; word = words.next) {
      const isDuty = !this.verbatim && !this.#rest?.parameter.greedy && this.namesDuty(word);
      if (this.mayEnd && (isDuty || this.#isMistypedDuty(word))) return;
      words.take();
      this.danglingFlag = undefined;
      if (isDuty) this.#place(word, this.needed);
      else if (this.verbatim) this.#afterDashes(word);
      else if (word === "--") this.verbatim = true;
      else if (looksLikeFlag(word)) this.#flag(word, words);
      else if (ASSIGNMENT.test(word)) this.#assignment(word);
      else this.#place(word, this.#takerOf(word));
    }
  }

  #afterDashes(word: string): void {
    const taker = this.needed ?? this.#rest;
    if (!taker && bodyOf(this.duty).kind === "commands") this.words.push(word);
    else this.#place(word, taker ?? this.#takerOf(word));
  }

  #flag(word: string, words: Words): void {
    const uses = flagsIn(word, this.flags, kebab);
    if (uses) return uses.forEach((use) => this.#use(use, words));
    if (!this.#rest) {
      const message = unknownFlag(word, this.flags.flatMap(spellingsOf));
      const advice = `${message.endsWith("?") ? "" : "."} To pass it to the command, put it after --`;
      throw new DutyError(bodyOf(this.duty).kind === "commands" ? message + advice : message);
    }
    this.#add(this.#rest, word);
    if (!word.includes("=")) this.danglingFlag = word;
  }

  #use({ flag, ...use }: FlagUse<ParameterFlag | Flag>, words: Words): void {
    if (!("parameter" in flag) && use.value === undefined) this.#checkLetter(flag, use.word, words.next);
    if ("parameter" in flag) {
      const bare = flag.parameter.isCount ? "1" : String(!flag.negated);
      this.#add(flag, takeValue({ flag, ...use }, words, 1) ?? bare);
    } else if (LOCAL_FLAGS.includes(flag)) {
      this.options = applyFlag({ flag, ...use }, words, this.options);
    } else {
      const value = takeValue({ flag, ...use }, words, 2) ?? (flag.optional === true ? "" : undefined);
      const phase = typeof flag.phase === "function" ? flag.phase(value ?? "") : flag.phase ?? "run";
      this.globalFlags.push({ word: `--${flag.long[0]}${value === undefined ? "" : `=${value}`}`, phase });
    }
  }

  /** In `serve -p 9000`, the letter is the runner's, and not that of `port`. */
  #checkLetter(flag: Flag, word: string, next: string | undefined): void {
    const meant = this.parameters.find(({ long, optional }) => `-${long[0][0]}` === word && !optional);
    if (!meant || meant === this.#rest || next === undefined || !this.readsAsValue(next)) return;
    if (flag.choices?.some((choice) => next.startsWith(choice))) return;
    const doubt = `${word} is duty's own --${flag.long[0]}. For the parameter, write --${meant.long[0]}`;
    if (!flag.value && !this.#takerOf(next)) throw new DutyError(doubt);
    this.doubts.push(doubt);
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
    return !looksLikeFlag(word) && !ASSIGNMENT.test(word) && !this.#takerOf(word);
  }

  #place(word: string, taker: ParameterFlag | undefined): void {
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
      const values = parameter.secret ? "" : `: as ${show(texts[0])} by position, and as ${show(text)}`;
      throw new DutyError(`${long[0]} was given twice${values}`);
    }
    if (parameter.isSwitch && readBoolean(text) === undefined) {
      this.doubts.push(`${long[0]} is taken as true, though ${show(text)} is neither a yes nor a no`);
    }
    texts.push(text);
    this.texts.set(name, texts);
  }
}
