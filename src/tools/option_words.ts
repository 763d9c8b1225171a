import { about, DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import * as is from "../core/shape.ts";
import type { FlagStyle, OptionKind, OptionRule, OptionTable } from "./option_table.ts";

type Options = Readonly<Record<string, unknown>>;

export const WORD: is.Shape = is.shape("a string or a number", (it) => ["string", "number"].includes(typeof it));

const SHAPES: Readonly<Record<Extract<OptionKind, string>, is.Shape>> = {
  switch: is.BOOLEAN,
  value: WORD,
  optional: is.shape("a boolean or one string", (it) => is.BOOLEAN.test(it) || isAtMostOneString([it].flat())),
  repeated: is.STRINGS,
  commas: is.shape("a boolean or a list of strings without commas", (it) => is.BOOLEAN.test(it) || canBeJoined(it)),
  operand: is.shape("a string that does not start with a dash", (it) => WORD.test(it) && /^[^-]/.test(`${it}`)),
  paths: is.STRINGS,
  pathspecs: is.STRINGS,
  args: is.STRINGS,
  forwarded: is.STRINGS,
};

/** Checks `options` against the table of `command`, and spells them out in the table's order. */
export function wordsOfOptions(command: string, table: OptionTable, options: Options, style: FlagStyle): string[] {
  const rules = Object.entries(table).map(([name, entry]) => ({ name, ...ruleOf(entry, table) }));
  const shapes = Object.fromEntries(rules.map(({ name, kind }) => [name, shapeOf(kind)]));
  is.checkOptions(options, shapes, `${command} option`);
  for (const rule of rules) about(command, () => checkRule(rule.name, rule, options));
  return rules.flatMap(({ name, kind }) => isGiven(options[name]) ? wordsOf(name, kind, options[name], style) : []);
}

function ruleOf(entry: OptionKind | OptionRule, table: OptionTable): OptionRule {
  if (!is.isPlainObject(entry)) return { kind: entry as OptionKind };
  // A misspelt condition would guard nothing, and nobody would notice.
  const names = Object.keys(table);
  const refuseEmpty = is.oneOf(true, false, ...names, ...names.map((name) => `!${name}`));
  is.checkOptions(entry, { kind: is.ANYTHING, needs: is.oneOf(...names), refuseEmpty }, "rule");
  return entry as OptionRule;
}

function shapeOf(kind: OptionKind): is.Shape {
  if (Array.isArray(kind)) return is.oneOf(...kind);
  if (Object.hasOwn(SHAPES, kind as string)) return SHAPES[kind as keyof typeof SHAPES];
  throw new DutyError(`unknown kind of option ${is.show(kind)}`);
}

function checkRule(name: string, { needs, refuseEmpty = false }: OptionRule, options: Options): void {
  const value = options[name];
  if (needs && isGiven(value) && !isGiven(options[needs])) throw new DutyError(`${name} needs ${needs} too`);
  if (!Array.isArray(value) || !holds(refuseEmpty, options)) return;
  if (value.includes("")) throw new DutyError(`${name} holds an empty string`);
  if (value.length === 0) {
    throw new DutyError(
      `${name} is empty, which would set no limit. Skip the command, or leave ${name} out to mean that`,
    );
  }
}

function holds(condition: boolean | string, options: Options): boolean {
  if (typeof condition === "boolean") return condition;
  return condition.startsWith("!") ? !isGiven(options[condition.slice(1)]) : isGiven(options[condition]);
}

/** An empty list is not: it must not turn into the bare flag, which for `--allow-read` means everything. */
function isGiven(value: unknown): boolean {
  return Array.isArray(value) ? value.length > 0 : value !== undefined && value !== false;
}

function wordsOf(name: string, kind: OptionKind, value: unknown, { keepCase, separate }: FlagStyle): string[] {
  const flag = name.length === 1 ? `-${name}` : `--${keepCase ? name : kebab(name)}`;
  const withValue = (text: string) => separate || name.length === 1 ? [flag, text] : [`${flag}=${text}`];
  const items = [value].flat().map(String);
  if (value === true) return [flag];
  if (kind === "commas") return withValue(items.join(","));
  if (kind === "paths") return items.map(asPath);
  if (kind === "pathspecs") return items.map(asPathspec);
  if (kind === "forwarded") return ["--", ...items];
  return kind === "operand" || kind === "args" ? items : items.flatMap(withValue);
}

function asPath(path: string): string {
  return path.startsWith("-") ? `./${path}` : path;
}

/** Brackets are a pattern only beside a `*` or a `?`. A leading colon is git's own syntax. */
function asPathspec(path: string): string {
  return path.includes("[") && !/^:|[*?]/.test(path) ? `:(literal)${path}` : asPath(path);
}

function isAtMostOneString(items: unknown[]): boolean {
  return items.length <= 1 && is.STRINGS.test(items);
}

function canBeJoined(list: unknown): boolean {
  return Array.isArray(list) && list.every((item) => typeof item === "string" && !item.includes(","));
}
