import { about, DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { show } from "../core/shape.ts";
import type { TypedArguments } from "../define/arguments.ts";
import { Definition } from "../define/definition.ts";
import type { Namespace } from "../define/namespace.ts";
import type { Names } from "../plan/names.ts";
import { DutyWords } from "./duty_words.ts";
import { Words } from "./words.ts";

/** One name on the command line, with its words. In a workspace it may stand for a duty of many members. */
export class NamedDuty {
  /** As errors have it. */
  readonly fullName: string;
  /** Its words, as the duty with the most parameters reads them. */
  readonly parsed: DutyWords;
  #words: readonly string[] = [];

  constructor(readonly name: string, private readonly names: Names, private readonly from: Namespace) {
    const { entries, acrossMembers } = names.get(name, from);
    const [duty = NO_DUTY] = entries.map(({ duty }) => duty).sort((a, b) => b.params.size - a.params.size);
    this.fullName = acrossMembers ? kebab(name) : entries[0].fullName;
    this.parsed = this.#parserFor(duty);
  }

  /** Takes its words from the front of `words`. */
  read(words: Words): void {
    const start = words.position;
    about(this.fullName, () => this.parsed.read(words));
    this.#words = words.since(start);
  }

  /** Its words, as one of the duties that it stands for reads them. */
  argumentsFor(duty: Definition): TypedArguments {
    if (duty === this.parsed.duty || this.#words.length === 0) return this.parsed;
    const words = new Words(this.#words);
    const parsed = this.#parserFor(duty);
    parsed.read(words);
    if (words.next !== undefined) throw new DutyError(`no parameter is left for ${show(words.next)}`);
    return parsed;
  }

  #parserFor(duty: Definition): DutyWords {
    return new DutyWords(duty, (word) => this.names.find(word, this.from) !== undefined);
  }
}

/** Reads the words of a name that no member has a duty for. */
const NO_DUTY = new Definition({ pre: [] }, undefined, []);

/** Splits the words after the global flags into duties, each with its own words. Names are looked for in `from` first. */
export function parseCalls(argv: readonly string[], names: Names, from: Namespace): NamedDuty[] {
  const words = new Words(argv);
  const calls: NamedDuty[] = [];
  const main = defaultName(from, names);
  if (words.next === "--" && !main) words.take();
  while (words.next !== undefined) {
    const call = new NamedDuty(words.next === "--" && main ? main : words.take()!, names, from);
    call.read(words);
    calls.push(call);
  }
  return calls;
}

/** The duty that runs when none is named. */
export function defaultName(from: Namespace, { registry }: Names): string | undefined {
  return (from.default ?? registry.root.default)?.fullName;
}
