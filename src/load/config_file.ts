import { DutyError, messageOf } from "../core/error.ts";
import { loadPackage } from "../core/load_package.ts";
import { firstLine } from "../core/names.ts";
import { shorten } from "../core/path.ts";
import { isPlainObject } from "../core/shape.ts";
import { CONFIG_EXTENSIONS } from "./config_search.ts";
import type { Layer } from "./settings.ts";
import { readText } from "./text_file.ts";

export async function readConfigFile(path: string): Promise<Layer> {
  const source = shorten(path, Deno.cwd());
  try {
    const parse = await parserFor(path.slice(path.lastIndexOf(".") + 1).toLowerCase());
    const values = parse(readText(path)) ?? {};
    if (!isPlainObject(values)) throw new Error("the file must hold keys and their values");
    return { source, values };
  } catch (error) {
    // Past its first line a parser's message quotes the file, which may hold a secret.
    throw new DutyError(`${source}: ${firstLine(messageOf(error)).replace(/:$/, "")}`);
  }
}

async function parserFor(extension: string): Promise<(text: string) => unknown> {
  if (extension === "json" || extension === "jsonc") return (await import("./jsonc.ts")).parseJsonc;
  if (extension === "yaml" || extension === "yml") return (await loadPackage("@std/yaml")).parse;
  if (extension === "toml") return (await loadPackage("@std/toml")).parse;
  throw new Error(`a config file's name must end in .${CONFIG_EXTENSIONS.join(", .")}`);
}
