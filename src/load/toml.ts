// It uses smol-toml because @std/toml misreads `\U` escapes, and lets a key be set twice.
import { messageOf } from "../core/error.ts";
import { isPlainObject } from "../core/shape.ts";
import { loadPackage } from "../runtime/load_package.ts";

export async function parseToml(text: string): Promise<unknown> {
  const { parse } = await loadPackage("smol-toml");
  try {
    return ordinary(parse(text));
  } catch (error) {
    const { line } = error as { line?: number };
    throw line ? new Error(messageOf(error).replace("Invalid TOML document", `line ${line}`)) : error;
  }
}

/** The parser's tables have no prototype, and its dates are of its own class. A time of day becomes text. */
function ordinary(value: unknown): unknown {
  if (Array.isArray(value)) return value.map(ordinary);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, ordinary(it)]));
  if (!(value instanceof Date)) return value;
  const spelled = value.toISOString();
  return /^\d\d:/.test(spelled) ? spelled.replace(/\.000$/, "") : new Date(spelled);
}
