import { resolve } from "../../core/path.ts";
import type { EntryPoints } from "../../define/member.ts";
import type { PackageFolder } from "../manifests.ts";

const FIELDS = ["exports", "main", "module", "types", "typings", "bin"];

/** The files that a package offers to others, and those that its `imports` lead on to. */
export function entryPointsOf({ folder, packageJson = {}, denoJson = {} }: PackageFolder): EntryPoints {
  const declared = stringsIn([FIELDS.map((field) => packageJson[field]), denoJson.exports]);
  const internal = stringsIn(packageJson.imports).filter((target) => target.startsWith("./"));
  const paths = new Set([...declared, ...internal].map((path) => resolve(folder, path)));
  paths.delete(resolve(folder, "package.json"));
  return { paths: [...paths], areAll: stringsIn([packageJson.exports, denoJson.exports]).length > 0 };
}

function stringsIn(value: unknown): string[] {
  const values = [value];
  for (const it of values) {
    for (const inner of typeof it === "object" && it ? Object.values(it) : []) values.push(inner);
  }
  return values.filter((it) => typeof it === "string");
}
