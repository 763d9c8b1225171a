import { DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import { show } from "../core/shape.ts";
import { type PackageFolder, packageNameOf } from "./manifests.ts";

/**
 * The name of each member: its package's without the scope, or else its folder's. Where two would clash, they get the
 * long forms of these, the whole name or the path.
 */
export function memberNames(folders: readonly PackageFolder[]): string[] {
  const long = folders.map((it) => packageNameOf(it) ?? (it.path || "root"));
  const short = long.map((name) => spelled(name.slice(name.lastIndexOf("/") + 1)));
  const counts = Map.groupBy(short, String);
  const unscoped = short.map((name, i) => counts.get(name)!.length > 1 ? spelled(long[i]) : name);
  const alike = Map.groupBy(unscoped, String);
  const names = unscoped.map((name, i) => alike.get(name)!.length > 1 ? spelledOut(long[i]) : name);

  for (const [name, twins] of Map.groupBy(folders, (_, i) => names[i])) {
    if (twins.length === 1) continue;
    const paths = twins.map(({ path }) => path || ".").join(" and ");
    throw new DutyError(
      `the members in ${paths} have the same name, ${show(name)}. Rename one, or leave it out of the workspace`,
    );
  }
  return names;
}

/** Tells `lodash.get` and `lodash_get` from `lodash-get`. */
function spelledOut(name: string): string {
  return spelled(name.replaceAll(".", "-dot-").replaceAll("_", "-underscore-"));
}

/** A dot would divide the name into namespaces, and a space into words. */
export function spelled(name: string): string {
  return kebab(name).replace(/[.\s\p{Cc}]+/gu, "-").replace(/^-+/, "");
}
