import { Exit } from "../core/error.ts";
import type { Registry } from "../define/registry.ts";
import { type Call, parseCalls } from "./calls.ts";
import type { Flag, Options, Spelling } from "./flags.ts";
import { parseGlobalFlags } from "./global_flags.ts";
import { summaryOf } from "./list.ts";
import { flagsIn, MissingValue, spellingsOf, splitAssignment } from "./words.ts";

export type Candidate = readonly [word: string, description?: string];
export type Load = (options: Options) => Promise<Registry>;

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
    const registry = await load(options);
    if (words.length === 0 && options.list === "") return namespacesOf(registry);
    const call = parseCalls(words, registry).at(-1);
    return call ? afterDuty(call, current, registry) : dutiesOf(registry);
  } catch (error) {
    if (error instanceof Exit) throw error; // Another process has answered.
    return error instanceof MissingValue ? valuesOf(error.flag) : [];
  }
}

function afterDuty(call: Call, current: string, registry: Registry): Candidate[] {
  if (call.verbatim) return [];
  if (current.startsWith("-")) return forFlag(current, call.flags);
  if (current.includes("=")) return forFlag(`--${current}`, call.parameters).map(([word]) => [word.slice(2)]);
  const open = call.open.filter(({ parameter }) => parameter.many !== "rest");
  const named = open.map(({ long, help }): Candidate => [`${long[0]}=`, help]);
  const next = open.find(({ parameter }) => !parameter.isSwitch);
  return [...next ? valuesOf(next) : [], ...named, ...call.needed ? [] : dutiesOf(registry)];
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

function dutiesOf(registry: Registry): Candidate[] {
  return registry.namespaces.flatMap((namespace): Candidate[] => [
    ...namespace.parent && namespace.default ? [[namespace.fullName, summaryOf(namespace)] as const] : [],
    ...namespace.entries.flatMap((entry) =>
      [entry.name, ...entry.aliases].map((name) => [namespace.prefix + name, summaryOf(entry)] as const)
    ),
  ]);
}

function namespacesOf(registry: Registry): Candidate[] {
  return registry.namespaces.slice(1).map((namespace) => [namespace.fullName, summaryOf(namespace)]);
}
