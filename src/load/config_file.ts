import { DutyError, messageOf } from "../core/error.ts";
import { firstLine } from "../core/names.ts";
import { shorten } from "../core/path.ts";
import { isPlainObject } from "../core/shape.ts";
import { readText } from "../core/text_file.ts";
import { checkExpansion, LIMITS, TOO_DEEP } from "./config_limits.ts";
import { CONFIG_EXTENSIONS } from "./config_search.ts";
import type { Layer } from "./settings.ts";
import { parseToml } from "./toml.ts";
import { parseYaml } from "./yaml.ts";

export async function readConfigFile(path: string): Promise<Layer> {
  const source = shorten(path, Deno.cwd());
  try {
    const parse = parserFor(path.slice(path.lastIndexOf(".") + 1).toLowerCase());
    const values = await parse(readText(path, { mostMebibytes: LIMITS.mebibytes })) ?? {};
    if (!isPlainObject(values)) throw new Error("the file must hold keys and their values");
    checkExpansion(values);
    return { source, values };
  } catch (error) {
    throw new DutyError(`${source}: ${describeFault(error)}`);
  }
}

function parserFor(extension: string): (text: string) => Promise<unknown> {
  if (extension === "json" || extension === "jsonc") return parseJson;
  if (extension === "yaml" || extension === "yml") return parseYaml;
  if (extension === "toml") return parseToml;
  throw new Error(`a config file's name must end in .${CONFIG_EXTENSIONS.join(", .")}`);
}

async function parseJson(text: string): Promise<unknown> {
  return (await import("../core/jsonc.ts")).parseJsonc(text);
}

/** The parsers go on to quote the file, which may hold a secret. */
function describeFault(error: unknown): string {
  const message = firstLine(messageOf(error));
  return message.includes("Maximum call stack size") ? TOO_DEEP : message.replace(/:$/, "");
}
