import { discoverMembers } from "../../workspace/managers/discover.ts";
import { readPackageFolder, tableIn } from "../../workspace/manifests.ts";
import { isHook, NAME } from "./project_facts.ts";

/** The members' scripts and Deno tasks that are not among those `covered` in their folder, less hooks and comments. */
export async function scriptsLeftOut(root: string, covered: (folder: string) => readonly string[]): Promise<string[]> {
  const members = await discoverMembers(readPackageFolder(root, root), root);
  const names = members.flatMap(({ folder, packageJson, denoJson }) => {
    const scripts = Object.keys(tableIn(packageJson, "scripts"));
    return [...scripts.filter((name) => !isHook(name, scripts)), ...Object.keys(tableIn(denoJson, "tasks"))]
      .filter((name) => NAME.test(name) && !covered(folder).includes(name));
  });
  return [...new Set(names)].sort();
}
