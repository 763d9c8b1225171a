import { attempt } from "../core/error.ts";
import { lineAt } from "../core/text_file.ts";
import { loadPackage } from "../runtime/load_package.ts";
import type { Parsed } from "./as_written.ts";
import { checkExpansion, checkYamlAliases } from "./config_limits.ts";

export async function parseYaml(text: string): Promise<Parsed> {
  // YAML forbids indenting with tabs, and the parser would silently move such a key to the top level.
  const tab = text.search(/^\t[\t ]*[^\s#]/m);
  if (tab >= 0) throw new Error(`line ${lineAt(text, tab)}: indent with spaces, not tabs`);
  checkYamlAliases(text);
  const { parse } = await loadPackage("@std/yaml");
  const untyped = () => {
    // Under this schema all values are text, and the tags of other types are unknown.
    const tree = parse(text.replace(/!!(?!(?:str|seq|map)\b)\w+/g, ""), { schema: "failsafe" });
    checkExpansion(tree); // Here merges stay nested, and could multiply without end.
    return tree;
  };
  return { values: parse(text), spelled: () => attempt(untyped) };
}
