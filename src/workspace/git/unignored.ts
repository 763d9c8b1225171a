// The files that git does not ignore, for fingerprints, `--affected` and `--watch` alike.
import { isWithin, realPath, resolve, stat } from "../../core/path.ts";
import type { WantedInFolder } from "../../files/wanted.ts";
import { git, GitFailure, gitList, unlessAbsent } from "./git.ts";

/** A tracked file, as `git ls-files --stage` prints it. */
const STAGED = /^(\d{6}) [\da-f]{40,} \d\t/;
export const SUBMODULE_MODE = "160000";
export const NEVER_ENTERED: readonly string[] = [".git", ".duty", "node_modules"];

/** The flags of `git ls-files` that add the untracked files which are not ignored. */
export const AND_UNTRACKED: readonly string[] = ["--others", "--exclude-standard", "--exclude=node_modules"];

/** What one repository has in a folder. Paths are relative to that folder. */
export interface RepositoryFiles {
  /** Some may have been deleted. */
  readonly files: readonly string[];
  /** The submodules and other repositories in it, whose files are not among `files`. */
  readonly repositories: readonly string[];
  ignoredAmong(paths: readonly string[]): Promise<string[]>;
}

export interface ListOptions {
  /** Only the files directly in the folder. */
  readonly isShallow?: boolean;
  /** Outside a repository, a folder above whose `.gitignore` files count too. */
  readonly top?: string;
  /** Is told why git has refused. */
  warn?(message: string): void;
}

/** The files in `folder` that git does not ignore, relative to it, also those of submodules. Some may be deleted. */
export async function unignoredFiles(folder: string, options: ListOptions = {}): Promise<string[]> {
  const { files, repositories } = await withRepositoryFiles(folder, options, (listed) => listed);
  const all = [files];
  for (const path of options.isShallow ? [] : repositories) {
    all.push((await unignoredFiles(resolve(folder, path), options)).map((inner) => `${path}/${inner}`));
  }
  return all.flat().sort();
}

/**
 * Outside a repository, and in a folder that one ignores, an empty one is borrowed so that `.gitignore` still counts.
 * Where git cannot say, no file is ignored: any of them may be tracked.
 */
export async function withRepositoryFiles<T>(
  folder: string,
  { isShallow = false, top, warn }: ListOptions,
  use: (listed: RepositoryFiles) => T | Promise<T>,
): Promise<T> {
  let borrowed: string | undefined;
  try {
    const own = await list(folder, [], isShallow).catch(unlessAbsent);
    if (own && own.files.length + own.repositories.length > 0) return await use(own);
    borrowed = Deno.makeTempDirSync({ prefix: "duty-" });
    await git(borrowed, ["init", "--bare", "--template=", "."]);
    const borrow = (tree: string) => list(folder, [`--git-dir=${borrowed}`, `--work-tree=${tree}`], isShallow);
    const isBelowTop = !own && top !== undefined && isWithin(realPath(folder) ?? folder, top);
    const fromTop = isBelowTop ? await borrow(top) : undefined;
    return await use(fromTop && fromTop.files.length > 0 ? fromTop : await borrow("."));
  } catch (error) {
    if (!(error instanceof GitFailure)) throw error;
    // What has stopped git has most likely stopped the run too.
    const isNews = error.kind !== "not installed" && error.kind !== "stopped";
    if (isNews) warn?.(`warning: ignored files count as inputs too, because ${error.message}`);
    return await use({
      files: await allFilesIn(folder, isShallow),
      repositories: [],
      ignoredAmong: () => Promise.resolve([]),
    });
  } finally {
    if (borrowed) Deno.removeSync(borrowed, { recursive: true });
  }
}

async function list(folder: string, repository: readonly string[], isShallow: boolean): Promise<RepositoryFiles> {
  // The exclusion keeps git from walking every folder. Below the top it would exclude `folder` itself.
  const shallow = isShallow ? [...stat(resolve(folder, ".git")) ? ["--exclude=/*/"] : [], "--", ":(glob)*"] : [];
  const files = new Set<string>();
  const repositories = new Set<string>();
  for (
    const line of await gitList(folder, [...repository, "ls-files", "-z", "--stage", ...AND_UNTRACKED, ...shallow])
  ) {
    const [lead = "", mode] = STAGED.exec(line) ?? [];
    const path = line.slice(lead.length);
    if (path === "./") continue; // The folder is a submodule that has no repository.
    if (mode === SUBMODULE_MODE || path.endsWith("/")) repositories.add(path.replace(/\/$/, ""));
    else files.add(path);
  }
  const ignoredAmong = async (paths: readonly string[]) => {
    const input = paths.map((path) => `./${path}`).join("\0");
    const ignored = await gitList(folder, [...repository, "check-ignore", "-z", "--stdin"], input).catch(unlessAbsent);
    return ignored?.map((path) => path.slice("./".length)) ?? [];
  };
  return { files: [...files], repositories: [...repositories], ignoredAmong };
}

async function allFilesIn(folder: string, isShallow: boolean): Promise<string[]> {
  const inside: WantedInFolder = {
    key: "",
    matches: (name) => !NEVER_ENTERED.includes(name),
    enter: (name) => isShallow || NEVER_ENTERED.includes(name) ? undefined : inside,
  };
  const { walkLeniently } = await import("../../files/walk.ts");
  const found = walkLeniently(folder, { bases: [""], matches: () => false, inside: () => inside }, false);
  return [...found].filter(([, { isDirectory }]) => !isDirectory).map(([path]) => path);
}
