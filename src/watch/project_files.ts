import { dirname, entriesOf, linkInfo, realPath, relative, resolve, stat, upward } from "../core/path.ts";
import { NEVER_ENTERED, withRepositoryFiles } from "../workspace/git/unignored.ts";

/** Absolute paths. */
export interface Tree {
  readonly files: string[];
  readonly folders: string[];
}

/** The project less what git ignores. */
export async function listProject(root: string): Promise<Tree> {
  const realRoot = realPath(root) ?? root;
  const trees: Tree[] = [];
  const tops = new Map([[realRoot, root]]);
  for (const top of tops.values()) {
    const tree = await listRepository(top);
    trees.push(tree);
    // git lists a submodule, another repository or a link to a folder as if it were a file.
    for (const path of tree.files.filter((path) => stat(path)?.isDirectory)) {
      const real = realPath(path);
      if (real && !tops.has(real) && (!linkInfo(path)?.isSymlink || areApart(real, realRoot))) tops.set(real, path);
    }
  }
  return { files: trees.flatMap(({ files }) => files), folders: trees.flatMap(({ folders }) => folders) };
}

function listRepository(top: string): Promise<Tree> {
  return withRepositoryFiles(top, {}, async (listed) => {
    const absolute = (paths: readonly string[]) => paths.map((path) => resolve(top, path));
    const files = absolute([...listed.files, ...listed.repositories]);
    const findIgnored = (folders: string[]) =>
      listed.ignoredAmong(folders.map((it) => relative(top, it))).then(absolute);
    return { files, folders: await findFolders(top, files, findIgnored) };
  });
}

/** A link into the project leads to what is listed already, or ignored. One to a folder above it leads too far. */
function areApart(a: string, b: string): boolean {
  return ![...upward(a)].includes(b) && ![...upward(b)].includes(a);
}

/** The folders that hold `files`, and the others that are not ignored: git lists no folder, and one may be empty. */
async function findFolders(
  top: string,
  files: readonly string[],
  findIgnored: (folders: string[]) => Promise<string[]>,
): Promise<string[]> {
  const listed = new Set(files).difference(new Set([top]));
  const folders = new Set([top]);
  for (const file of listed) {
    for (let folder = dirname(file); !folders.has(folder); folder = dirname(folder)) folders.add(folder);
  }
  for (let unread = [...folders]; unread.length > 0;) {
    const candidates = unread.flatMap(foldersIn).filter((path) => !folders.has(path) && !listed.has(path));
    const ignored = new Set(candidates.length > 0 ? await findIgnored(candidates) : []);
    unread = candidates.filter((folder) => !ignored.has(folder));
    for (const folder of unread) folders.add(folder);
  }
  return [...folders];
}

function foldersIn(folder: string): string[] {
  // On Linux a folder with two links has no folder in it, which saves reading one that is full of ignored files.
  if (Deno.build.os === "linux" && stat(folder)?.nlink === 2) return [];
  const entries = entriesOf(folder, ({ name, isDirectory }) => isDirectory && !NEVER_ENTERED.includes(name));
  return entries.map(({ name }) => resolve(folder, name));
}
