import { resolve } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { type PackageFolder, tableIn } from "../manifests.ts";

const CODE_ABOVE = /^(\.\/)?\.\.\/[^*?$]+\.([cm]?[jt]s|sh|bash|py|rb)$/;
const WRITTEN = /(>|\s(-o|--out[\w.-]*)[\s=])\s*[^\s;&|]+/g;

/** The programs and configs in code that a package's scripts name above its folder, as `node ../../tools/build.js` does. */
export function codeNamedByScripts({ folder, packageJson, denoJson }: PackageFolder): string[] {
  const scripts = [tableIn(packageJson, "scripts"), tableIn(denoJson, "tasks")].flatMap(Object.values);
  return scripts.map((script) => isPlainObject(script) ? script.command : script)
    .flatMap((text) => typeof text === "string" && text.includes("../") ? wordsOf(text.replace(WRITTEN, " ")) : [])
    .filter((word) => CODE_ABOVE.test(word))
    .map((word) => resolve(folder, word));
}

/** What is in quotes may be one path or a command, so it is taken for both. */
function wordsOf(command: string): string[] {
  return [...command.split(/[\s"'=;&|()<>]+/), ...command.split(/["']/).filter((_, i) => i % 2 === 1)];
}
