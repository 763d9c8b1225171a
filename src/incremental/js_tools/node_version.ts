import { attempt } from "../../core/error.ts";
import { realPath, resolve } from "../../core/path.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import { which } from "../../process/which.ts";

/** The major version of the `node` on PATH, or an empty text. Most installations have a header that saves starting it. */
export function nodeMajorVersion(cwd: string): string {
  const node = which("node", undefined, cwd);
  if (!node) return "";
  const header = readOrEmpty(resolve(realPath(node) ?? node, "../../include/node/node_version.h"));
  const ask = () => new Deno.Command(node, { args: ["--version"], cwd, stdin: "null" }).outputSync().stdout;
  return /NODE_MAJOR_VERSION (\d+)/.exec(header)?.[1] ?? /\d+/.exec(new TextDecoder().decode(attempt(ask)))?.[0] ?? "";
}
