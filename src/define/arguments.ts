import { DutyError, messageOf } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { checkOptions, show } from "../core/shape.ts";
import { suggestion } from "../core/suggest.ts";
import { canonical } from "./canonical.ts";
import { bodyOf } from "./body.ts";
import type { Definition } from "./definition.ts";
import type { Parameter } from "./param.ts";
import { REJECTED } from "./value_type.ts";

/** A duty's arguments, complete and checked. */
export interface Binding {
  readonly values: Readonly<Record<string, unknown>>;
  /** For a duty that is made of commands, what is added to the last. */
  readonly words: readonly string[];
  /** Equal for equal arguments, also across runs. Absent if a value cannot be told from another by looking at it. */
  readonly key?: string;
}

/** What a command line says for one duty. */
export interface TypedArguments {
  /** The words for each parameter. */
  readonly texts: ReadonlyMap<string, readonly string[]>;
  /** The words after `--` that no parameter takes. */
  readonly words: readonly string[];
}

/** Binds the arguments that code passed, or that were parsed from `typed`. */
export function bindValues(duty: Definition, given: unknown = {}, typed?: Partial<TypedArguments>): Binding {
  const params = [...duty.params];
  checkOptions(given, Object.fromEntries(params.map(([name, { shape }]) => [name, shape])), "parameter");
  const passed = new Map(Object.entries(given as object).filter(([, value]) => value !== undefined));
  const lacking = params.filter(([name, { required }]) => required && !passed.has(name));
  if (lacking.length > 0) throw new DutyError(describeMissing(lacking, !!typed?.texts));

  const values: Record<string, unknown> = {};
  const keys = params.map(([name, parameter]) => {
    const value = passed.has(name) ? passed.get(name) : parameter.default;
    values[name] = Array.isArray(value) && parameter.many ? [...value] : value;
    const origin = () => passed.has(name) ? typed?.texts && `text ${JSON.stringify(typed.texts.get(name))}` : "default";
    const key = canonical(value) ?? origin();
    return key && `${name}=${key}`;
  });
  const words = typed?.words ?? [];
  if (words.length > 0) keys.push(`-- ${JSON.stringify(words)}`);
  const key = keys.includes(undefined) ? undefined : keys.join(" ");
  // Commands cannot read a rest parameter, so its words are theirs.
  const rest = bodyOf(duty).kind === "commands" && params.find(([, { many }]) => many === "rest");
  return { values, key, words: rest ? (values[rest[0]] as unknown[]).map(String) : words };
}

/** Binds the words of a command line. */
export async function bindTexts(duty: Definition, typed: TypedArguments): Promise<Binding> {
  const given: Record<string, unknown> = {};
  for (const [name, words] of typed.texts) {
    const parameter = duty.params.get(name)!;
    const values = [];
    for (const word of words) values.push(await parse(name, parameter, word));
    if (parameter.isCount) given[name] = (values as number[]).reduce((sum, count) => sum + count);
    else given[name] = parameter.many ? values : values.at(-1);
  }
  return bindValues(duty, given, typed);
}

async function parse(name: string, { type }: Parameter, text: string): Promise<unknown> {
  const value = await Promise.try(type.parse, text).catch((error) => {
    throw new DutyError(`invalid ${kebab(name)} ${show(text)}: ${messageOf(error)}`);
  });
  if (value !== REJECTED) return value;
  const advice = suggestion(text, type.choices ?? []);
  throw new DutyError(`${kebab(name)} must be ${type.expected}, got ${show(text)}${advice}`);
}

function describeMissing(params: readonly [string, Parameter][], wasTyped: boolean): string {
  const names = params.map(([name]) => wasTyped ? kebab(name) : name);
  const how = wasTyped
    ? params.map(([name, { type }]) => `${kebab(name)}=<${type.name}>`).join(" ")
    : `.with({ ${names.join(", ")} }) or .run({ ${names.join(", ")} })`;
  const [noun, pronoun] = params.length > 1 ? ["parameters", "them"] : ["parameter", "it"];
  return `missing required ${noun} ${names.map(show).join(", ")}. Pass ${pronoun} as ${how}`;
}
