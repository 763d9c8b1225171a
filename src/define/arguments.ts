import { DutyError, messageOf } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { checkOptions, isPlainObject, show } from "../core/shape.ts";
import { suggestion } from "../core/suggest.ts";
import type { Definition } from "./definition.ts";
import type { Parameter } from "./param.ts";
import { REJECTED } from "./value_type.ts";

/** A duty's arguments, complete and checked. */
export interface Binding {
  readonly values: Readonly<Record<string, unknown>>;
  /** Equal for equal arguments, also across runs. Absent if a value cannot be told from another by looking at it. */
  readonly key?: string;
}

/** Binds the arguments that code passed. */
export function bindValues(duty: Definition, given: unknown = {}, texts?: ReadonlyMap<string, string[]>): Binding {
  checkOptions(given, Object.fromEntries([...duty.params].map(([name, { shape }]) => [name, shape])), "parameter");
  const values: Record<string, unknown> = {};
  const keys = [...duty.params].map(([name, parameter]) => {
    const passed = Object.hasOwn(given as object, name) ? (given as typeof values)[name] : undefined;
    if (passed === undefined && parameter.required) throw new DutyError(missing(name, parameter, !!texts));
    const value = passed === undefined ? parameter.default : passed;
    values[name] = Array.isArray(value) && parameter.many ? [...value] : value;
    const fallback = passed === undefined ? "default" : texts && `text ${JSON.stringify(texts.get(name))}`;
    const key = canonical(value) ?? fallback;
    return key && `${name}=${key}`;
  });
  return { values, key: keys.includes(undefined) ? undefined : keys.join(" ") };
}

/** Binds the words of a command line, by parameter name. */
export async function bindTexts(duty: Definition, texts: ReadonlyMap<string, string[]>): Promise<Binding> {
  const given: Record<string, unknown> = {};
  for (const [name, words] of texts) {
    const parameter = duty.params.get(name)!;
    const values = [];
    for (const word of words) values.push(await parse(kebab(name), parameter, word));
    given[name] = parameter.many ? values : values.at(-1);
  }
  return bindValues(duty, given, texts);
}

async function parse(name: string, { type }: Parameter, text: string): Promise<unknown> {
  const value = await Promise.try(type.parse, text).catch((error) => {
    throw new DutyError(`invalid ${name} ${show(text)}: ${messageOf(error)}`);
  });
  if (value !== REJECTED) return value;
  throw new DutyError(`${name} must be ${type.expected}, got ${show(text)}${suggestion(text, type.choices ?? [])}`);
}

function missing(name: string, { type }: Parameter, typed: boolean): string {
  const how = typed ? `${kebab(name)}=<${type.name}>` : `.with({ ${name} }) or .run({ ${name} })`;
  return `missing required parameter "${typed ? kebab(name) : name}". Pass it as ${how}`;
}

/** Spells out plain data. An instance of a class may hide its state, and gives nothing. */
function canonical(value: unknown, ancestors: readonly unknown[] = []): string | undefined {
  if (typeof value === "symbol" || typeof value === "function" || ancestors.includes(value)) return undefined;
  if (Object(value) !== value) return typeof value === "string" ? JSON.stringify(value) : Deno.inspect(value);
  if (value instanceof Date) return `Date(${value.getTime()})`;
  if (value instanceof URL || value instanceof RegExp) {
    return `${value.constructor.name}(${JSON.stringify(`${value}`)})`;
  }
  if (!Array.isArray(value) && !isPlainObject(value)) return undefined;
  const entries = Array.isArray(value)
    ? [...value.entries()]
    : Object.keys(value).sort().map((key) => [key, value[key]]);
  const parts = entries.map(([key, item]) => [JSON.stringify(key), canonical(item, [...ancestors, value])]);
  if (parts.some(([, item]) => item === undefined)) return undefined;
  return Array.isArray(value) ? `[${parts.map(([, item]) => item)}]` : `{${parts.map((pair) => pair.join(":"))}}`;
}
