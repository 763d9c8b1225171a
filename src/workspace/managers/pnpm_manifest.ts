// pnpm also reads a manifest from package.yaml or package.json5.
import { blaming } from "../../core/error.ts";
import { resolve } from "../../core/path.ts";
import { readText } from "../../core/text_file.ts";
import { type PackageFolder, parseManifest } from "../manifests.ts";
import { pathIn } from "../paths.ts";

/** In the order in which pnpm tries them, after package.json. */
export const OTHER_MANIFESTS: readonly string[] = ["package.json5", "package.yaml"];

const JSON5_TOKEN = /\/\/.*|\/\*[^]*?\*\/|"(?:[^"\\]|\\[^])*"|'(?:[^'\\]|\\[^])*'|[\p{ID_Continue}$+.-]+/gu;

/** `folder`, with such a manifest as its `packageJson` if it has no other. */
export async function withPnpmManifest(folder: PackageFolder): Promise<PackageFolder> {
  const name = !folder.packageJson && OTHER_MANIFESTS.find((it) => folder.entries.has(it));
  if (!name) return folder;
  const file = resolve(folder.folder, name);
  const packageJson = name.endsWith(".yaml")
    ? (await (await import("../../load/config_file.ts")).readConfigFile(file)).values
    : blaming(pathIn(folder.path, name), () => parseManifest(json5ToJsonc(readText(file))));
  return { ...folder, packageJson, manifestNames: [name, ...folder.manifestNames] };
}

/** Respells the keys, strings and numbers. Comments and commas stay. */
export function json5ToJsonc(text: string): string {
  return text.replace(JSON5_TOKEN, (token, at: number) => {
    if (token.startsWith("/")) return token;
    if (/^["']/.test(token)) return `"${token.slice(1, -1).replace(/\\(x\w\w|\r\n|[^])|["\t]/g, asJsonEscape)}"`;
    if (/^\s*(:|\/\*.*?\*\/\s*:)/.test(text.slice(at + token.length))) return `"${token}"`;
    return /^[-+.\d]|^(Infinity|NaN)$/.test(token) ? JSON.stringify(Number(token)) : token;
  });
}

function asJsonEscape(whole: string, escaped?: string): string {
  if (escaped === undefined) return JSON.stringify(whole).slice(1, -1);
  if (/^["\\/bfnrtu]$/.test(escaped)) return whole;
  if (/^x../.test(escaped)) return `\\u00${escaped.slice(1)}`;
  return /^[\r\n]/.test(escaped) ? "" : { v: "\\u000b", 0: "\\u0000" }[escaped] ?? escaped;
}
