import { DutyError } from "../core/error.ts";
import * as is from "../core/shape.ts";
import type { StandardSchema } from "./param_types.ts";

/** How one word becomes one value. */
export interface ValueType extends is.Shape {
  /** As help shows it. */
  readonly name: string;
  readonly choices?: readonly string[];
  /** Returns `REJECTED`, or throws with a reason of its own. */
  parse(text: string): unknown;
}

export const REJECTED: unique symbol = Symbol.for("duty.rejected");

const DECIMAL = /^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?$/i;

function numeric(name: string, expected: string, test: (value: unknown) => boolean): ValueType {
  return { name, expected, test, parse: (text) => DECIMAL.test(text) && test(Number(text)) ? Number(text) : REJECTED };
}

export const STRING: ValueType = { ...is.STRING, name: "string", parse: (text) => text };
export const NUMBER: ValueType = numeric("number", "a number", Number.isFinite);
export const INTEGER: ValueType = numeric("integer", "an integer", Number.isSafeInteger);
export const COUNT: ValueType = numeric("count", is.COUNT.expected, is.COUNT.test);
export const BOOLEAN: ValueType = {
  ...is.BOOLEAN,
  name: "boolean",
  choices: ["true", "false"],
  parse: (text) => readBoolean(text) ?? true,
};

/** Nothing if the text says neither yes nor no. */
export function readBoolean(text: string): boolean | undefined {
  if (/^(1|y|yes|on|true)$/i.test(text)) return true;
  if (/^(|0|n|no|off|false)$/i.test(text)) return false;
}

/** Where any other word could be meant for something else, only these count as a boolean. */
export function isBooleanWord(text: string): boolean {
  return text !== "" && readBoolean(text) !== undefined;
}

export function choiceOf(values: readonly (string | number)[]): ValueType {
  const isFilled = (list: unknown) => Array.isArray(list) && list.length > 0;
  is.checkValue("the choices", values, is.shape("a list that is not empty", isFilled));
  const choices = values.map(String);
  const parse = (text: string) => choices.includes(text) ? values[choices.indexOf(text)] : REJECTED;
  return { ...is.oneOf(...values), name: choices.join("|"), choices, parse };
}

export function customOf(parser: StandardSchema<unknown> | ((text: string) => unknown)): ValueType {
  const type = { ...is.ANYTHING, name: "value" };
  // First, because some libraries' schemas are functions too.
  if (is.hasMethod(Object(parser)["~standard"], "validate")) {
    const parse = async (text: string) => {
      const outcome = await (parser as StandardSchema<unknown>)["~standard"].validate(text);
      const { value, issues } = outcome as { value?: unknown; issues?: { message: string }[] };
      if (issues) throw new Error(issues.map(({ message }) => message).join("; "));
      return value;
    };
    return { ...type, parse };
  }
  if (typeof parser !== "function") throw new DutyError("param.custom takes a function or a Standard Schema");
  return { ...type, parse: (text) => parser(text) };
}

export function unionOf(types: readonly ValueType[]): ValueType {
  return {
    name: types.map(({ name }) => name).join("|"),
    expected: types.map(({ expected }) => expected === is.ANYTHING.expected ? "a valid value" : expected).join(" or "),
    choices: types.flatMap(({ choices }) => choices ?? []),
    test: (value) => types.some(({ test }) => test(value)),
    async parse(text) {
      for (const type of types) {
        if (type.name === "boolean" && !isBooleanWord(text)) continue;
        const value = await Promise.try(type.parse, text).catch(() => REJECTED);
        if (value !== REJECTED) return value;
      }
      return REJECTED;
    },
  };
}
