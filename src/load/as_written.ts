// A parser makes 20.1 of `20.10`, and a date of `2024-03-04`. Where text is expected, the value is what the file spells.
import { isPlainObject } from "../core/shape.ts";
import type { Values } from "./setting_keys.ts";

/** A parsed file. `spelled` gives the same tree with each value as text. */
export interface Parsed {
  readonly values: unknown;
  spelled(): unknown;
}

type Path = readonly (string | number)[];

/** The file's values, with text wherever the first of `defaults` that has the key has text, and under `run.env`. */
export function asWritten({ values, spelled }: Parsed, defaults: readonly Values[]): Values {
  let spellings: { tree: unknown } | undefined;
  const visit = (value: unknown, models: readonly unknown[], path: Path): unknown => {
    const inner = (it: unknown, key: string | number) =>
      visit(it, models.flatMap((model) => modelsAt(model, key)), [...path, key]);
    const isVariable = path.length === 3 && path[0] === "run" && path[1] === "env";
    if (models.length === 0 && path[0] !== "run" && path.length > 0) return value;
    if (Array.isArray(value)) return value.map(inner);
    if (isPlainObject(value)) {
      return Object.fromEntries(Object.entries(value).map(([key, it]) => [key, inner(it, key)]));
    }
    if (value == null || typeof value === "string" || !(isVariable || typeof models[0] === "string")) return value;
    spellings ??= { tree: spelled() };
    const text = valueAt(spellings.tree, path);
    const isPlainBoolean = typeof models[0] !== "string" && typeof value === "boolean" && text === `${value}`;
    return typeof text === "string" && !isPlainBoolean ? text : value;
  };
  return visit(values, defaults, []) as Values;
}

/** In a list of one type, any item stands for all. In one of several, each stands for its place. */
function modelsAt(model: unknown, key: string | number): unknown[] {
  if (isPlainObject(model)) return Object.hasOwn(model, key) && model[key] != null ? [model[key]] : [];
  if (!Array.isArray(model) || typeof key !== "number") return [];
  const own = model.slice(key, key + 1);
  return model.every((item) => typeof item === typeof model[0]) ? [...own, ...model.slice(0, 1)] : own;
}

/** It follows YAML's `<<`, which the schema without types leaves as a key. */
function valueAt(tree: unknown, [key, ...rest]: Path): unknown {
  if (key === undefined) return tree;
  if (Array.isArray(tree)) return valueAt(tree[key as number], rest);
  if (!isPlainObject(tree)) return undefined;
  if (Object.hasOwn(tree, key)) return valueAt(tree[key], rest);
  return [tree["<<"] ?? []].flat().map((merged) => valueAt(merged, [key, ...rest])).find((it) => it !== undefined);
}
