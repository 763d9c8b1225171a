import { Exit } from "../../core/error.ts";
import type { Namespace } from "../../define/namespace.ts";
import type { Registry } from "../../define/registry.ts";
import type { Names } from "../../plan/names.ts";
import { parseCalls } from "../calls.ts";
import type { DutyWords } from "../duty_words.ts";
import type { Flag, Options, Spelling } from "../flags/flag_types.ts";
import { parseGlobalFlags } from "../flags/global_flags.ts";
import { listedChildren, listedDuties, summaryOf } from "../info/listed.ts";
import { flagsIn, MissingValue, spellingsOf, splitAssignment } from "../words.ts";

/** The names of a project's duties, and where they are looked for first. */
export interface NameScope {
  readonly names: Names;
  readonly home: Namespace;
}

export type Candidate = readonly [word: string, description?: string];
export type Load = (options: Options) => Promise<NameScope>;

/** What may stand where `current` does, after the words `before`. None means that the shell should offer files. */
export async function candidatesFor(
  before: readonly string[],
  current: string,
  flags: readonly Flag[],
  load: Load,
): Promise<Candidate[]> {
  try {
    const [options, words] = parseGlobalFlags(before, flags);
    if (words.length === 0 && current.startsWith("-")) return forFlag(current, flags);
    const last = flagsIn(before.at(-1) ?? "", flags)?.at(-1);
    if (words.length === 0 && last?.flag.optional === true && last.flag.choices) return valuesOf(last.flag);
    const lookup = await load(options);
    if (words.length === 0 && options.list === "") return namespacesOf(lookup.names.registry);
    const call = parseCalls(words, lookup.names, lookup.home).at(-1);
    return call ? afterDuty(call.parsed, current, lookup) : dutiesOf(lookup);
  } catch (error) {
    if (error instanceof Exit) throw error; // Another process has answered.
    if (!(error instanceof MissingValue)) return [];
    return error.flag.long[0] === "filter" ? await load({}).then(membersOf, () => []) : valuesOf(error.flag);
  }
}

function afterDuty(call: DutyWords, current: string, lookup: NameScope): Candidate[] {
  if (call.verbatim) return [];
  if (current.startsWith("-")) return forFlag(current, call.flags);
  if (current.includes("=")) return forFlag(`--${current}`, call.parameters).map(([word]) => [word.slice(2)]);
  const open = call.open.filter(({ parameter }) => parameter.many !== "rest");
  const named = open.map(({ long, help }): Candidate => [`${long[0]}=`, help]);
  const next = open.find(({ parameter }) => !parameter.isSwitch);
  const typed = ([word]: Candidate): Candidate => [call.readsAsValue(word) ? word : `${next!.long[0]}=${word}`];
  return [...valuesOf(next).map(typed), ...named, ...call.mayEnd ? dutiesOf(lookup) : []];
}

function forFlag(current: string, flags: readonly Spelling[]): Candidate[] {
  const [name, value] = splitAssignment(current);
  if (value !== undefined) return valuesOf(flags.find((flag) => spellingsOf(flag).includes(name)), `${name}=`);
  // Reversed, so that of two flags with one spelling the first gives the description.
  const spellings = flags.flatMap((flag) => spellingsOf(flag).map((word) => [word, flag.help] as const));
  const described = new Map(spellings.toReversed());
  return [...new Set(spellings.map(([word]) => word))].map((word) => [word, described.get(word)]);
}

function valuesOf(flag: Spelling | undefined, prefix = ""): Candidate[] {
  return flag?.choices?.map((choice) => [prefix + choice]) ?? [];
}

function dutiesOf({ names: { registry }, home }: NameScope): Candidate[] {
  const namesIn = (namespace: Namespace, prefix: string) =>
    listedDuties(namespace).flatMap(({ name, aliases, summary }) =>
      [name, ...aliases].map((it) => [prefix + it, summary] as const)
    );
  const all = registry.namespaces.flatMap((namespace) => {
    const hasDefault = namespace.parent && namespace.default && !namespace.default.duty.options.hidden;
    return [
      ...hasDefault ? [[namespace.fullName, summaryOf(namespace)] as const] : [],
      ...namesIn(namespace, namespace.prefix),
    ];
  });
  return [...new Map([...all, ...namesIn(home, "")])];
}

function namespacesOf(registry: Registry): Candidate[] {
  const listed = new Set(registry.namespaces.flatMap((it) => listedChildren(it)));
  return registry.namespaces.filter((it) => listed.has(it)).map((it) => [it.fullName, summaryOf(it)]);
}

function membersOf({ names: { registry } }: NameScope): Candidate[] {
  return registry.members.map(({ name }) => [name]);
}
