// A duty's return value, as it is recorded. Only what JSON gives back exactly is plain data.
import { attempt } from "../core/error.ts";
import { isPlainObject } from "../core/shape.ts";

const MOST_CHARACTERS = 2 ** 20;
const MOST_LEVELS = 100;

/** JSON, or no text at all for `undefined`. Nothing if the value is not plain data, or is too large to keep. */
export function encodeValue(value: unknown): string | undefined {
  if (value === undefined) return "";
  const text = isPlainData(value, new Set(), { left: MOST_CHARACTERS }) ? JSON.stringify(value) : undefined;
  return text !== undefined && text.length <= MOST_CHARACTERS ? text : undefined;
}

/** Nothing if there is no text, or it is damaged. */
export function decodeValue(text: string | undefined): { value: unknown } | undefined {
  return text === undefined ? undefined : attempt(() => ({ value: text === "" ? undefined : JSON.parse(text) }));
}

/** A value that holds the same list many times over is small, and its text is not. So `budget` counts characters. */
function isPlainData(value: unknown, ancestors: Set<unknown>, budget: { left: number }): boolean {
  budget.left -= typeof value === "string" ? value.length + 1 : 1;
  if (budget.left < 0) return false;
  if (typeof value === "number") return Number.isFinite(value) && !Object.is(value, -0);
  if (value === null || typeof value === "string" || typeof value === "boolean") return true;
  const members = membersOf(value);
  if (members && !Array.isArray(value)) budget.left -= Object.keys(value as object).join("").length;
  if (!members || ancestors.has(value) || ancestors.size >= MOST_LEVELS) return false;
  ancestors.add(value);
  const isPlain = members.every((member) => isPlainData(member, ancestors, budget));
  ancestors.delete(value);
  return isPlain;
}

/** Nothing for an object with anything that JSON would lose: a class, a hole, a symbol or a hidden property. */
function membersOf(value: unknown): unknown[] | undefined {
  const isList = Array.isArray(value) && Object.getPrototypeOf(value) === Array.prototype;
  if (!isList && !isPlainObject(value)) return undefined;
  if (isList && value.length > MOST_CHARACTERS) return undefined;
  const members = isList ? Array.from(value) : Object.values(value);
  return Reflect.ownKeys(value).length === members.length + (isList ? 1 : 0) ? members : undefined;
}
