// The folders that the members' builds write. One that a dutyfile takes for an input keeps the build from being cached.
import { relative } from "../../core/path.ts";
import { withRepositoryFiles } from "../../workspace/git/unignored.ts";
import { entryPointsOf } from "../../workspace/graph/entry_points.ts";
import { discoverMembers } from "../../workspace/managers/discover.ts";
import { readPackageFolder } from "../../workspace/manifests.ts";
import { pathIn } from "../../workspace/paths.ts";

/** Names of folders directly in a member's. */
export interface GeneratedFolders {
  readonly results: readonly string[];
  /** What tools keep for themselves. */
  readonly scratch: readonly string[];
}

const USUAL_RESULTS = ["build", "out", ".output", ".svelte-kit"];
const USUAL_SCRATCH = [".astro", ".docusaurus", ".nitro", ".nuxt", ".react-router", ".tanstack", ".vinxi"];
/** The first folder of a path, if a glob can have its name as it is. */
const TOP_FOLDER = /^(?!node_modules\/)\.?\w[\w.-]*(?=\/)/;

/** Of the usual folders and those with entry points, the ones that git ignores and in which no member has a source. */
export async function generatedFoldersIn(root: string): Promise<GeneratedFolders> {
  const members = await discoverMembers(readPackageFolder(root, root), root);
  const offered = members.flatMap((member) =>
    entryPointsOf(member).paths.flatMap((path) => TOP_FOLDER.exec(relative(member.folder, path))?.[0] ?? [])
  );
  return await withRepositoryFiles(root, {}, async ({ files, ignoredAmong }) => {
    const placesOf = (name: string) => members.map(({ path }) => `${pathIn(path, name)}/`);
    const hasSources = (place: string) => files.some((file) => file.startsWith(place));
    const generatedAmong = async (names: readonly string[]) => {
      const free = [...new Set(names)].filter((name) => !placesOf(name).some(hasSources));
      const ignored = new Set(await ignoredAmong(free.flatMap(placesOf).map((place) => `${place}file`)));
      return free.filter((name) => placesOf(name).some((place) => ignored.has(`${place}file`)));
    };
    return {
      results: await generatedAmong([...offered, ...USUAL_RESULTS]),
      scratch: await generatedAmong(USUAL_SCRATCH),
    };
  });
}
