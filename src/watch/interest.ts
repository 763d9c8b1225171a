import { dirname, relative, resolve, upward, withSlashes } from "../core/path.ts";
import type { FolderGlobs } from "../files/folder_globs.ts";
import { Globs } from "../files/globs.ts";
import { globsIn } from "../incremental/task_globs.ts";
import { isEnvFile } from "../workspace/incidental_files.ts";

/** What one duty declares. Its globs are relative to `folder`. */
export interface DeclaredFiles {
  readonly folder: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly skipsNodeModules?: boolean;
}

/** The files whose change calls for another run. Paths are absolute. */
export interface Interest {
  readonly declared: readonly DeclaredFiles[];
  /** Modules, config files and manifests. They need not exist. */
  readonly files: readonly string[];
  /** The folders in which every file counts that git does not ignore. */
  readonly wholeFolders: readonly string[];
  /** The folders whose env files count, ignored or not. */
  readonly envFolders: readonly string[];
}

export const NO_INTEREST: Interest = { declared: [], files: [], wholeFolders: [], envFolders: [] };

/** All that any of `interests` has, once. */
export function combine(...interests: Partial<Interest>[]): Interest {
  const declared = interests.flatMap(({ declared = [] }) => declared);
  return {
    declared: [...new Map(declared.map((files) => [JSON.stringify(files), files])).values()],
    files: [...new Set(interests.flatMap(({ files = [] }) => files))],
    wholeFolders: [...new Set(interests.flatMap(({ wholeFolders = [] }) => wholeFolders))],
    envFolders: [...new Set(interests.flatMap(({ envFolders = [] }) => envFolders))],
  };
}

export function inputsOf({ folder, inputs, skipsNodeModules = false }: DeclaredFiles): FolderGlobs {
  return globsIn(folder, inputs, skipsNodeModules, "inputs");
}

/** Whether `gitFiles` stands for a file, unless git ignores that. */
export function isAmongGitFiles(path: string, declared: DeclaredFiles): boolean {
  const { folder, outputs } = declared;
  return !!inputsOf(declared).globs.ofGitFiles?.matches(relative(folder, path)) &&
    !globsIn(folder, outputs, false, "outputs").contains(path);
}

/** Whether a file, which need not exist, belongs to `interest`. */
export function coverageOf({ declared, files, wholeFolders, envFolders }: Interest): (path: string) => boolean {
  const named = new Set(files);
  const inputs = declared.map(inputsOf);
  const isOutput = outputTest(declared);
  return (path) =>
    named.has(path) || inputs.some((globs) => globs.contains(path)) || declared.some((it) =>
      isAmongGitFiles(path, it)
    ) ||
    (envFolders.includes(dirname(path)) && isEnvFile(relative(dirname(path), path))) ||
    (upward(path).some((folder) => wholeFolders.includes(folder)) && !isOutput(path));
}

/** Whether some duty makes a file without reading it too, as a formatter does. */
export function outputTest(declared: readonly DeclaredFiles[]): (path: string) => boolean {
  const makers = declared.flatMap(({ folder, inputs, outputs }) => {
    const reads = new Globs(inputs);
    const makes = new Globs(outputs, { areOutputs: true });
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
