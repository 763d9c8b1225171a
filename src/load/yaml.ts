import { attempt } from "../core/error.ts";
import { isPlainObject } from "../core/shape.ts";
import { lineAt } from "../core/text_file.ts";
import { loadPackage } from "../runtime/load_package.ts";
import { checkExpansion, checkYamlAliases } from "./config_limits.ts";

export async function parseYaml(text: string): Promise<unknown> {
  // YAML forbids indenting with tabs, and the parser would silently move such a key to the top level.
  const tab = text.search(/^\t[\t ]*[^\s#]/m);
  if (tab >= 0) throw new Error(`line ${lineAt(text, tab)}: indent with spaces, not tabs`);
  checkYamlAliases(text);
  const { parse } = await loadPackage("@std/yaml");
  const values = parse(text);
  const env = valueAt(values, ["run", "env"]);
  if (!isPlainObject(env) || !Object.values(env).some((value) => typeof value === "number")) return values;
  // A variable is text, so 3.10 must not become 3.1, nor 022 become 18. Under this schema all values are text.
  const written = attempt(() => {
    const untyped = parse(text, { schema: "failsafe" });
    checkExpansion(untyped); // Here merges stay nested, and could multiply without end.
    return untyped;
  });
  const variables = Object.entries(env).map(([name, value]) => {
    return [name, typeof value === "number" ? valueAt(written, ["run", "env", name]) ?? value : value];
  });
  const { run } = values as { run: object };
  return { ...values as object, run: { ...run, env: Object.fromEntries(variables) } };
}

/** It follows `<<`, which the schema without types leaves as a key. */
function valueAt(table: unknown, [key, ...rest]: readonly string[]): unknown {
  if (key === undefined) return table;
  if (!isPlainObject(table)) return undefined;
  if (Object.hasOwn(table, key)) return valueAt(table[key], rest);
  return [table["<<"] ?? []].flat().map((merged) => valueAt(merged, [key, ...rest])).find((it) => it !== undefined);
}
