// Whether a folder with a dutyfile may be a member of the workspace of a dutyfile above it. This is judged without
// running that one, which has no business in an example project that merely lies below it.
import { dirname, toFileUrl, upward } from "../core/path.ts";
import { scanImports } from "../runtime/imports.ts";
import { isListed } from "./managers/discover.ts";
import { readPackageFolder } from "./manifests.ts";

const MEMBERS_OPTION = /\bmembers\s*(?:[,}]|:\s*(\[(?:\s*(?:"[^"\\]*"|'[^'\\]*')\s*,?)*\s*\])?)/g;

export async function mayBeMember(folder: string, outerDutyfile: string): Promise<boolean> {
  const texts = [...scanImports(toFileUrl(outerDutyfile).href).local.values()];
  const options = texts.flatMap((text) => [...text.matchAll(MEMBERS_OPTION)].map(([, list]) => list));
  if (options.includes(undefined!)) return true; // Only the code knows.
  const globs = options.flatMap((list) => [...list.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, a, b]) => a ?? b));

  // Under a `root`, the workspace's folder is below the dutyfile's.
  const project = dirname(outerDutyfile);
  for (const above of upward(dirname(folder))) {
    const root = readPackageFolder(above, project);
    if (await isListed(folder, root, globs.length > 0 ? globs : undefined)) return true;
    if (above === project) break;
  }
  return false;
}
