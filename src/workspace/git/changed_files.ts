// What has changed in a repository since a branch was forked.
import { attempt, DutyError } from "../../core/error.ts";
import { isWithin, relative, resolve, upward } from "../../core/path.ts";
import { show } from "../../core/shape.ts";
import { AND_UNTRACKED, git, gitPaths } from "./git.ts";

/** By their full names, or a tag called `main` would win. */
const DEFAULT_BRANCHES = [
  ...["HEAD", "main", "master"].map((name) => `refs/remotes/origin/${name}`),
  ...["main", "master"].map((name) => `refs/heads/${name}`),
];
const LINK_MODE = "120000";

export interface ChangedFiles {
  /** The branch or commit that they are measured against. */
  readonly ref: string;
  /** Absolute paths, of deleted files too, and those by which links lead to them. */
  readonly files: readonly string[];
  /** What one of them held at the merge base. */
  textBefore(file: string): Promise<string | undefined>;
}

/** Why the changes cannot be known. */
export interface UnknownChanges {
  readonly obstacle: string;
}

/** Uncommitted and untracked files count too. An empty `ref` stands for the default branch. */
export async function changesSince(ref: string, folder: string): Promise<ChangedFiles | UnknownChanges> {
  const way = await git(folder, ["rev-parse", "--show-cdup"]);
  if (way === undefined) return { obstacle: "git finds no repository here" };
  const top = resolve(folder, way.trim());
  const isShallow = (await git(top, ["rev-parse", "--is-shallow-repository"]))?.trim() === "true";
  const advice = isShallow ? '. The clone is shallow: run "git fetch --unshallow", and fetch the branch' : "";

  const base = await firstCommit(ref ? [ref] : DEFAULT_BRANCHES, top);
  if (!base && ref) throw new DutyError(`git knows no branch or commit ${show(ref)}${advice}`);
  if (!base) return { obstacle: `git knows no default branch, such as origin/main${advice}` };
  const fork = (await git(top, ["merge-base", base.commit, "HEAD"]))?.trim();
  if (!fork) return { obstacle: `there is no merge base with ${base.name}${advice}` };
  // A shallow clone of one branch takes that one for the default, and so would find no change.
  if (isShallow && !ref && fork === (await firstCommit(["HEAD"], top))?.commit) {
    return { obstacle: `there is no history to compare with${advice}` };
  }

  const [edited, added, staged] = await Promise.all([
    gitPaths(top, [
      "diff",
      "--name-only",
      "-z",
      "--no-renames",
      "--no-relative",
      "--ignore-submodules=none",
      fork,
      "--",
    ]),
    gitPaths(top, ["ls-files", "-z", ...AND_UNTRACKED]),
    gitPaths(top, ["ls-files", "-z", "--stage"]),
  ]);
  if (!edited || !added || !staged) return { obstacle: `git cannot compare the files with ${base.name}` };
  const stagedFile = (line: string) => resolve(top, line.slice(line.indexOf("\t") + 1));
  const files = [...edited, ...added].map((path) => resolve(top, path));
  if (![...files, ...staged.map(stagedFile)].some((file) => isWithin(file, folder))) {
    return { obstacle: "git ignores this folder" };
  }
  const links = staged.filter((line) => line.startsWith(LINK_MODE)).map(stagedFile);
  return {
    ref: base.name,
    files: withLinks(files, links),
    textBefore: (file) => git(top, ["show", `${fork}:${relative(top, file)}`]),
  };
}

/** `changed`, and the paths by which `links` lead to them or through them, however many links that takes. */
function withLinks(changed: readonly string[], links: readonly string[]): string[] {
  const real = new Set(changed);
  const files = new Set(changed);
  const readable = links.flatMap((link) =>
    attempt(() => ({ link, target: resolve(link, "..", Deno.readLinkSync(link)) })) ?? []
  );
  const byTarget = Map.groupBy(readable, ({ target }) => target);
  const ways = readable.flatMap(({ link, target }) => [...upward(target)].map((step) => ({ link, step })));
  const byStep = Map.groupBy(ways, ({ step }) => step);
  for (const file of files) {
    for (const { link } of byStep.get(file) ?? []) files.add(link);
    for (const { link, target } of upward(file).flatMap((above) => byTarget.get(above) ?? [])) {
      // Only for the real ones, or a link to a folder above it would give ever longer paths.
      if (real.has(file)) files.add(resolve(link, relative(target, file)));
      files.add(link);
    }
  }
  return [...files];
}

async function firstCommit(
  names: readonly string[],
  top: string,
): Promise<{ name: string; commit: string } | undefined> {
  for (const name of names) {
    const commit = await git(top, ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`]);
    if (commit) return { name: name.replace(/^refs\/(heads|remotes)\//, ""), commit: commit.trim() };
  }
}
