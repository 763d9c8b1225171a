import { Globs } from "../files/globs.ts";
import { resolve, upward, withSlashes } from "../core/path.ts";
import type { DeclaredFiles, Interest } from "./interest.ts";
import { Listing } from "./listing.ts";
import { listProject } from "./project_files.ts";

/** An `output` is one that another duty declares as an input. `other` files are watched only as part of a folder. */
export type Role = "input" | "output" | "other";

export interface WatchedFile {
  readonly info: Deno.FileInfo;
  readonly role: Role;
}

export interface Survey extends Pick<Listing, "folders" | "unreadable"> {
  readonly files: Map<string, WatchedFile>;
}

/** What there is of `interest` now. */
export async function survey(root: string, interest: Interest): Promise<Survey> {
  const listing = new Listing(root);
  for (const { folder, inputs } of interest.declared) listing.addMatches(folder, inputs);
  for (const file of interest.files) listing.addFile(file);
  const declared = new Set(listing.files.keys());

  if (interest.wholeFolders.length > 0) {
    const wholeFolders = new Set(interest.wholeFolders);
    const isWanted = (path: string) => upward(path).some((folder) => wholeFolders.has(folder));
    const { files, folders } = await listProject(root);
    for (const folder of folders.filter(isWanted)) listing.addFolder(folder);
    for (const file of files.filter(isWanted)) listing.addFile(file);
  }

  const isOutput = outputTest(interest.declared);
  const files = new Map<string, WatchedFile>();
  for (const [path, info] of listing.files) {
    if (!isOutput(path)) files.set(path, { info, role: declared.has(path) ? "input" : "other" });
    else if (declared.has(path)) files.set(path, { info, role: "output" });
  }
  return { files, folders: listing.folders, unreadable: listing.unreadable };
}

/** Whether some duty makes a file without reading it too, as a formatter does. */
function outputTest(declared: readonly DeclaredFiles[]): (path: string) => boolean {
  const makers = declared.flatMap(({ folder, inputs, outputs }) => {
    const reads = new Globs(inputs);
    const makes = new Globs(outputs);
    return makes.bases.map((base) => ({ base, top: resolve(folder, base), reads, makes }));
  });
  const makersByTop = Map.groupBy(makers, ({ top }) => top);
  return (path) =>
    makers.length > 0 &&
    upward(path).flatMap((top) => makersByTop.get(top) ?? []).some(({ base, top, reads, makes }) => {
      const below = withSlashes(path.slice(top.length));
      const name = base === "" ? below.slice(1) : base + below;
      return makes.matches(name) && !reads.matches(name);
    });
}
