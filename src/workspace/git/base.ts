// The commit that changes are measured against.
import { DutyError } from "../../core/error.ts";
import { show } from "../../core/shape.ts";
import { ciBase, isCi } from "./ci_base.ts";
import { git, unlessAbsent } from "./git.ts";

/** By their full names, or a tag called `main` would win. */
const DEFAULT_BRANCHES = [
  ...["HEAD", "main", "master"].map((name) => `refs/remotes/origin/${name}`),
  ...["main", "master"].map((name) => `refs/heads/${name}`),
];
const COMMIT_ID = /^([\da-f]{40}|[\da-f]{64})$/;
/** What stands for the commit before the first push of a branch. */
const NO_COMMIT = /^0{40,}$/;

export interface Base {
  readonly commit: string;
  /** What the user should be told about it. It follows the name of the flag. */
  readonly notice?: { readonly text: string; readonly isWarning?: boolean };
}

/** Why the changes cannot be known. */
export interface UnknownChanges {
  readonly obstacle: string;
}

/** An empty `ref` stands for the base of the CI's event, or else for the default branch. */
export async function findBase(ref: string, top: string): Promise<Base | UnknownChanges> {
  const env = Deno.env.toObject();
  const event = ref ? undefined : ciBase(env);
  const names = ref ? [ref, `refs/remotes/origin/${ref}`] : event?.names ?? DEFAULT_BRANCHES;
  if (NO_COMMIT.test(names[0])) return { obstacle: "there is no earlier commit to compare with" };
  const [base, head, shallowness] = await Promise.all([
    firstCommit(names, top),
    firstCommit(["HEAD"], top),
    git(top, ["rev-parse", "--is-shallow-repository"]),
  ]);
  const isShallow = shallowness.trim() === "true";
  const advice = isShallow ? '. The clone is shallow: run "git fetch --unshallow", and fetch the branch' : "";

  if (!base && event) {
    return { obstacle: `git does not know ${[event.role, ...names.slice(0, 1).map(shortName)].join(", ")}${advice}` };
  }
  if (!base && !ref) return { obstacle: `git knows no default branch, such as origin/main${advice}` };
  if (!base) {
    const obstacle = `git knows no branch or commit ${show(ref)}${advice}`;
    if (COMMIT_ID.test(ref)) return { obstacle }; // No slip of the finger, but a commit that a forced push has dropped.
    throw new DutyError(obstacle);
  }
  const commit = event?.isReplaced
    ? base.commit
    : head && (await git(top, ["merge-base", base.commit, head.commit]).catch(unlessAbsent))?.trim();
  if (!commit) return { obstacle: `there is no merge base with ${base.name}${advice}` };

  if (commit === head?.commit) {
    // A shallow clone of one branch takes that one for the default, and so would find no change.
    if (isShallow && !ref) return { obstacle: `there is no history to compare with${advice}` };
    const text = `HEAD has no commit that ${base.name} lacks`;
    if (isCi(env) && !ref) return { obstacle: `${text}. Name the commit to compare with: --affected=REF` };
    if (isCi(env)) return { commit, notice: { text: `compares HEAD with itself, as ${text}`, isWarning: true } };
  }
  return { commit, notice: event && { text: `compares with ${base.name}, ${event.role}` } };
}

async function firstCommit(
  names: readonly string[],
  top: string,
): Promise<{ name: string; commit: string } | undefined> {
  for (const name of names) {
    const args = ["rev-parse", "--verify", "--quiet", "--end-of-options", `${name}^{commit}`];
    const commit = await git(top, args).catch(unlessAbsent);
    if (commit) return { name: shortName(name), commit: commit.trim() };
  }
}

function shortName(name: string): string {
  return COMMIT_ID.test(name) ? name.slice(0, 12) : name.replace(/^refs\/(heads|remotes)\//, "");
}
