import { DutyError, messageOf } from "../core/error.ts";
import { firstLine } from "../core/names.ts";
import { shorten } from "../core/path.ts";
import { isPlainObject } from "../core/shape.ts";
import { readText } from "../core/text_file.ts";
import { asWritten, type Parsed } from "./as_written.ts";
import { checkExpansion, LIMITS, TOO_DEEP } from "./config_limits.ts";
import { CONFIG_EXTENSIONS } from "./config_search.ts";
import type { Layer } from "./settings.ts";
import { parseToml } from "./toml.ts";
import { parseYaml } from "./yaml.ts";

export async function readConfigFile(path: string): Promise<Layer> {
  const source = shorten(path, Deno.cwd());
  try {
    const parse = parserFor(path.slice(path.lastIndexOf(".") + 1).toLowerCase());
    const parsed = await parse(readText(path, { mostMebibytes: LIMITS.mebibytes }));
    const values = parsed.values ?? {};
    if (!isPlainObject(values)) throw new Error("the file must hold keys and their values");
    checkExpansion(values);
    return { source, values, over: (defaults) => asWritten({ ...parsed, values }, defaults) };
  } catch (error) {
    throw new DutyError(`${source}: ${describeFault(error)}`);
  }
}

function parserFor(extension: string): (text: string) => Promise<Parsed> {
  if (extension === "json" || extension === "jsonc") return parseJson;
  if (extension === "yaml" || extension === "yml") return parseYaml;
  if (extension === "toml") return parseToml;
  throw new Error(`a config file's name must end in .${CONFIG_EXTENSIONS.join(", .")}`);
}

async function parseJson(text: string): Promise<Parsed> {
  const { parseJsonc } = await import("../core/jsonc.ts");
  const spelling = (_key: string, value: unknown, context?: { source?: string }) => context?.source ?? value;
  return { values: parseJsonc(text), spelled: () => parseJsonc(text, spelling) };
}

/** The parsers go on to quote the file, which may hold a secret. */
function describeFault(error: unknown): string {
  const message = firstLine(messageOf(error));
  return message.includes("Maximum call stack size") ? TOO_DEEP : message.replace(/:$/, "");
}
