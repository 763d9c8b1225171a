// What the dutyfiles of a workspace's members import, where Deno does not know them to be members.
import { dirname, resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { importMapFor, projectOf } from "./import_map.ts";

export type Scope = [url: string, imports: object];

/** The import maps that members have of their own. */
export function scopesOf(members: readonly string[], project: string | undefined): Scope[] {
  if (members.length === 0) return [];
  const known = ["{}", JSON.stringify(importMapFor(project, {}).imports)];
  return members.flatMap((file): Scope[] => {
    const folder = projectOf(dirname(file));
    const { imports = {} } = importMapFor(folder, {});
    return known.includes(JSON.stringify(imports)) ? [] : [[`${toFileUrl(folder!).href}/`, imports]];
  });
}

/** Whether a member has installed one of `packages`, below a `root` without the package.json that has Deno look there. */
export function needsOwnNodeModules(members: readonly string[], root: string, packages: ReadonlySet<string>): boolean {
  if (members.length === 0 || upward(root).some((folder) => stat(resolve(folder, "package.json")))) return false;
  const names = [...packages].flatMap((specifier) => /^(@[^/]+\/)?[^/:]+(?=\/|$)/.exec(specifier)?.[0] ?? []);
  return members.some((file) => names.some((name) => stat(resolve(dirname(file), "node_modules", name))));
}
