// Whether a folder with a dutyfile may be a member of the workspace of a dutyfile above it. This is judged without
// running that one, which has no business in an example project that merely lies below it.
import { attempt } from "../core/error.ts";
import { dirname, toFileUrl, upward } from "../core/path.ts";
import { ignore } from "../core/wait.ts";
import { modulesOf } from "../runtime/module_resolver.ts";
import { isListed } from "./managers/discover.ts";
import { readPackageFolder } from "./manifests.ts";

const MEMBERS_OPTION = /\bmembers["']?\s*(?:[,}]|[:=]\s*(\[(?:\s*(?:"[^"\\]*"|'[^'\\]*')\s*,?)*\s*\](?=\s*[,}]))?)/g;
const USES_WORKSPACE = /\bworkspace\s*(\(|as\b|:\s*\w+\s*\})/;

/** The first of `dutyfiles` whose workspace may have `folder` as a member. */
export async function findEnclosing(folder: string, dutyfiles: readonly string[]): Promise<string | undefined> {
  for (const dutyfile of dutyfiles) if (await mayBeMember(folder, dutyfile)) return dutyfile;
}

/** What looks like the option `members` may be a comment or another object, so it only adds to the manifests' lists. */
async function mayBeMember(folder: string, dutyfile: string): Promise<boolean> {
  const texts = attempt(() => [...modulesOf(toFileUrl(dutyfile).href).local.values()]) ?? [];
  const usesWorkspace = texts.some((text) => USES_WORKSPACE.test(text));
  const options = texts.flatMap((text) => [...text.matchAll(MEMBERS_OPTION)].map(([, list]) => list));
  if (usesWorkspace && options.includes(undefined!)) return true; // Only the code knows.
  const lists = options.flatMap((list) =>
    list ? [[...list.matchAll(/"([^"]*)"|'([^']*)'/g)].map(([, a, b]) => a ?? b)] : []
  );

  // Under a `root`, the workspace's folder is below the dutyfile's.
  const project = dirname(dutyfile);
  for (const above of upward(dirname(folder))) {
    const root = readPackageFolder(above, project);
    if (await isListed(folder, root)) return true;
    for (const globs of lists) if (await Promise.try(isListed, folder, root, globs).catch(ignore)) return true;
    if (above === project) break;
  }
  return false;
}
