import type { FileInfo } from "../files/file_info.ts";
import { envFilesIn } from "../workspace/incidental_files.ts";
import { resolve, shorten, upward } from "../core/path.ts";
import { inputsOf, type Interest, isAmongGitFiles, outputTest } from "./interest.ts";
import { WatchTargets } from "./watch_targets.ts";
import { listProject } from "./project_files.ts";

/** An `output` is one that another duty declares as an input. `other` files are watched only as part of a folder. */
export type Role = "input" | "output" | "other";

export interface WatchedFile {
  readonly info: FileInfo;
  readonly role: Role;
}

export interface Survey extends Pick<WatchTargets, "folders" | "unreadable"> {
  readonly files: Map<string, WatchedFile>;
}

/** What there is of `interest` now. */
export async function survey(root: string, interest: Interest): Promise<Survey> {
  const targets = new WatchTargets(root);
  for (const declared of interest.declared) targets.addMatches(inputsOf(declared));
  for (const file of interest.files) targets.addFile(file);
  for (const folder of interest.envFolders) {
    targets.addFolder(folder);
    for (const name of envFilesIn(folder)) targets.addFile(resolve(folder, name));
  }
  // Tools keep their caches among the packages. Unless a glob asks for those, a run may turn out to own such a file.
  const wantsPackages = interest.declared.some(({ inputs }) =>
    inputs.some((glob) => /^(?!!).*node_modules/.test(glob))
  );
  const isCache = (path: string) => !wantsPackages && shorten(path, root).includes("node_modules");
  const declared = new Set(targets.files.keys().filter((path) => !isCache(path)));

  const ofGit = interest.declared.filter((it) => inputsOf(it).globs.ofGitFiles);
  if (interest.wholeFolders.length + ofGit.length > 0) {
    const wholeFolders = new Set(interest.wholeFolders);
    const gitFolders = Map.groupBy(ofGit, ({ folder }) => folder);
    const nearGit = (path: string) => upward(path).flatMap((folder) => gitFolders.get(folder) ?? []);
    const isWanted = (path: string) => upward(path).some((folder) => wholeFolders.has(folder));
    const { files, folders } = await listProject(root);
    for (const folder of folders.filter((it) => isWanted(it) || nearGit(it).some(Boolean))) targets.addFolder(folder);
    for (const file of files) {
      const isInput = nearGit(file).some((it) => isAmongGitFiles(file, it));
      if (isInput) declared.add(file);
      if (isInput || isWanted(file)) targets.addFile(file);
    }
  }

  const isOutput = outputTest(interest.declared);
  const files = new Map<string, WatchedFile>();
  for (const [path, info] of targets.files) {
    if (!isOutput(path)) files.set(path, { info, role: declared.has(path) ? "input" : "other" });
    else if (declared.has(path)) files.set(path, { info, role: "output" });
  }
  return { files, folders: targets.folders, unreadable: targets.unreadable };
}
