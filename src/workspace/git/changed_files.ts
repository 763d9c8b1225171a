// What has changed in a repository since a base.
import { MANIFEST_NAMES } from "../../core/meta.ts";
import { dirname, entriesOf, isWithin, linkInfo, realPath, relative, resolve } from "../../core/path.ts";
import { type Base, findBase, type UnknownChanges } from "./base.ts";
import { git, gitBytes, GitFailure, gitList } from "./git.ts";
import { withLinks } from "./links.ts";
import { AND_UNTRACKED, SUBMODULE_MODE, unignoredFiles } from "./unignored.ts";

const LINK_MODE = "120000";
/** It overrides each setting of git's that would add a file to the list, drop one, or spell it otherwise. */
const DIFF = [
  ...["-c", "diff.autoRefreshIndex=true", "diff", "--raw", "-z", "--no-abbrev", "--no-color"],
  ...["--no-renames", "--no-relative", "--ignore-submodules=none"],
];

/** All paths are absolute. */
export interface ChangedFiles extends Pick<Base, "notice"> {
  /** Deleted files too, and the paths by which links lead to them. */
  readonly files: readonly string[];
  /** What the changed manifests held at the base. */
  readonly formerManifests: readonly ManifestText[];
  /** What some of the changed files held at the base. Those that were not there, or were links, are left out. */
  formerTexts(files: readonly string[]): Promise<Map<string, string>>;
  /** The manifests that a sparse checkout leaves out. */
  readonly absentManifests: readonly ManifestText[];
  /** Changed submodules whose files cannot be known, since they are gone or not checked out. */
  readonly absentSubmodules: readonly string[];
}

export interface ManifestText {
  readonly folder: string;
  readonly text: string;
}

/** A file as a commit or the index has it. */
interface Entry {
  readonly path: string;
  readonly mode: string;
  readonly id: string;
}

/** Uncommitted and untracked files count too. `findBase` says what `ref` may be. */
export async function changesSince(ref: string, folder: string): Promise<ChangedFiles | UnknownChanges> {
  try {
    const real = realPath(folder) ?? folder;
    const top = resolve(real, (await git(real, ["rev-parse", "--show-cdup"])).trim());
    const base = await findBase(ref, top);
    // git knows only real paths, and the project may have been reached through a link.
    const locate = (path: string) => {
      const file = resolve(top, path);
      return real !== folder && isWithin(file, real) ? resolve(folder, relative(real, file)) : file;
    };
    return "obstacle" in base ? base : await compare(base, top, folder, locate);
  } catch (error) {
    if (error instanceof GitFailure) return { obstacle: error.message };
    throw error;
  }
}

async function compare(
  { commit, notice }: Base,
  top: string,
  folder: string,
  locate: (path: string) => string,
): Promise<ChangedFiles | UnknownChanges> {
  const [edited, added, tracked] = await Promise.all([
    editedSince(commit, top),
    gitList(top, ["ls-files", "-z", ...AND_UNTRACKED]),
    trackedIn(top),
  ]);
  const isInProject = (path: string) => isWithin(locate(path), folder);
  if (![tracked, edited].some((list) => list.some(({ path }) => isInProject(path))) && !added.some(isInProject)) {
    return { obstacle: "git ignores this folder" };
  }
  const onDisk = (path: string) => linkInfo(locate(path));
  const { present = [], absent = [] } = Object.groupBy(
    tracked.filter(({ isUnwatched }) => isUnwatched),
    ({ path }) => onDisk(path) ? "present" : "absent",
  );
  const hidden = await differing(present.filter(({ path }) => onDisk(path)?.isFile), top);
  const changed = [...edited, ...hidden];

  // git gives a submodule, or a repository that it does not track, as one path.
  const isSubmodule = ({ mode }: Entry) => mode === SUBMODULE_MODE;
  const known = new Set([...tracked, ...edited].filter(isSubmodule).map(({ path }) => path));
  const submodules = edited.map(({ path }) => path).filter((path) => known.has(path)).map(locate);
  const files = [...changed.map(({ path }) => path), ...added].map(locate);
  for (const inner of [...submodules, ...added.filter((path) => path.endsWith("/")).map(locate)]) {
    for (const path of await unignoredFiles(inner)) files.push(resolve(inner, path));
  }
  const manifests = async (entries: readonly Entry[]) => {
    const found = entries.filter(({ path, mode }) =>
      mode.startsWith("100") && MANIFEST_NAMES.includes(path.slice(path.lastIndexOf("/") + 1))
    );
    return (await textsOf(found, top)).map((text, i) => ({ folder: dirname(locate(found[i].path)), text }));
  };
  return {
    notice,
    files: withLinks(files, tracked.filter(({ mode }) => mode === LINK_MODE).map(({ path }) => locate(path))),
    formerManifests: await manifests(changed),
    formerTexts: async (wanted) => {
      const found = changed.filter(({ path, mode }) => mode.startsWith("100") && wanted.includes(locate(path)));
      return new Map((await textsOf(found, top)).map((text, i) => [locate(found[i].path), text]));
    },
    absentManifests: await manifests(absent),
    absentSubmodules: submodules.filter((submodule) => entriesOf(submodule).length === 0),
  };
}

/** The files that differ from `commit`, as it has them. */
async function editedSince(commit: string, top: string): Promise<Entry[]> {
  const raw = await git(top, [...DIFF, commit, "--"]);
  return [...raw.matchAll(/:(\d+) \d+ (\w+) [^\0]+\0([^\0]+)\0/g)].map(([, mode, id, path]) => ({ mode, id, path }));
}

/** git does not look at a file that `isUnwatched`: one marked `--assume-unchanged` or `--skip-worktree`. */
async function trackedIn(top: string): Promise<(Entry & { isUnwatched: boolean })[]> {
  return (await gitList(top, ["ls-files", "-z", "-v", "--stage"])).map((line) => {
    const [, tag, mode, id, path] = /^(.) (\d+) (\w+) \d\t(.*)/s.exec(line)!;
    return { path, mode, id, isUnwatched: /[a-zS]/.test(tag) };
  });
}

/** Those of `entries` whose files hold something else. */
async function differing(entries: readonly Entry[], top: string): Promise<Entry[]> {
  if (entries.length === 0) return [];
  const quoted = entries.map(({ path }) => `"${path.replace(/["\\]/g, "\\$&").replaceAll("\n", "\\n")}"\n`);
  const ids = (await git(top, ["hash-object", "--stdin-paths"], quoted.join(""))).split("\n");
  return entries.filter(({ id }, i) => id !== ids[i]);
}

/** One call of git reads them all. */
async function textsOf(entries: readonly Entry[], top: string): Promise<string[]> {
  if (entries.length === 0) return [];
  const bytes = await gitBytes(top, ["cat-file", "--batch"], entries.map(({ id }) => `${id}\n`).join(""));
  const decoder = new TextDecoder();
  let at = 0;
  return entries.map(({ path }) => {
    const start = bytes.indexOf("\n".charCodeAt(0), at) + 1;
    const size = /^\w+ blob (\d+)/.exec(decoder.decode(bytes.subarray(at, start)))?.[1];
    if (size === undefined) throw new GitFailure(`git cannot read ${path} as it was`, "refused");
    at = start + Number(size) + 1;
    return decoder.decode(bytes.subarray(start, at - 1));
  });
}
