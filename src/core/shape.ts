// `deno run` does not check types, so whatever a user hands over is checked here, at run time.
import { DutyError } from "./error.ts";
import { unknown } from "./suggest.ts";

/** What a value must be. `expected` completes the sentence "x must be …". */
export interface Shape {
  readonly expected: string;
  test(value: unknown): boolean;
  /** What else to say of a wrong value. */
  advice?(value: unknown): string | undefined;
}

export function shape(expected: string, test: (value: unknown) => boolean): Shape {
  return { expected, test };
}

export const ANYTHING: Shape = shape("anything", () => true);
export const BOOLEAN: Shape = shape("true or false", (value) => typeof value === "boolean");
export const STRING: Shape = shape("a string", (value) => typeof value === "string");
export const STRINGS: Shape = listOf("a list of strings", STRING.test);
export const OBJECT: Shape = shape("an object", isPlainObject);
export const FUNCTION: Shape = shape("a function", (value) => typeof value === "function");
export const COUNT: Shape = shape("a whole number", (value) => Number.isInteger(value) && Number(value) >= 0);
export const SECONDS: Shape = shape("a number of seconds", (value) => typeof value === "number" && value >= 0);

export function listOf(expected: string, test: (item: unknown) => boolean): Shape {
  return shape(expected, (value) => Array.isArray(value) && value.every(test));
}

export function oneOf(...values: unknown[]): Shape {
  return shape(`one of ${values.map(show).join(", ")}`, (value) => values.includes(value));
}

export function isPlainObject(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && [Object.prototype, null].includes(Object.getPrototypeOf(value));
}

export function hasMethod(value: unknown, name: string): boolean {
  return typeof (value as Record<string, unknown> | null | undefined)?.[name] === "function";
}

/** A value as an error message quotes it. */
export function show(value: unknown): string {
  const isPlain = typeof value === "string" || typeof value === "boolean";
  return isPlain ? JSON.stringify(value) : Deno.inspect(value, { depth: 1, breakLength: Infinity });
}

export function checkValue(name: string, value: unknown, { expected, test, advice }: Shape): void {
  if (test(value)) return;
  throw new DutyError([`${name} must be ${expected}, got ${show(value)}`, advice?.(value) ?? []].flat().join(". "));
}

/** Rejects unknown keys and wrongly typed values. An `undefined` value counts as absent. */
export function checkOptions(options: unknown, shapes: Readonly<Record<string, Shape>>, kind = "option"): void {
  checkValue(`${kind}s`, options, OBJECT);
  for (const [key, value] of Object.entries(options as object)) {
    if (!Object.hasOwn(shapes, key)) throw new DutyError(unknown(kind, key, Object.keys(shapes)));
    if (value !== undefined) checkValue(key, value, shapes[key]);
  }
}
