// What the event that started a CI job says a change should be compared with.
import { readJson } from "../../core/text_file.ts";

export interface CiBase {
  /** Branches and commits. The first that git knows is the base, and there is none if the event has none. */
  readonly names: readonly string[];
  /** Such as "the base of the pull request". */
  readonly role: string;
  /** It is what the branch held before, so after a forced push it counts itself, and not its merge base. */
  readonly isReplaced?: boolean;
}

interface GitHubEvent {
  before?: unknown;
  pull_request?: { base?: { ref?: unknown; sha?: unknown } };
  merge_group?: { base_sha?: unknown };
}

type Variables = Readonly<Record<string, string | undefined>>;

const BEFORE_PUSH = { role: "the commit before the push", isReplaced: true };

export function isCi({ CI, GITHUB_ACTIONS, GITLAB_CI, JENKINS_URL, TF_BUILD }: Variables): boolean {
  return [CI, GITHUB_ACTIONS, GITLAB_CI, JENKINS_URL, TF_BUILD].some((value) => value && !/^(0|false)$/i.test(value));
}

/** Nothing outside GitHub and GitLab, and for an event that is about no change, such as a schedule. */
export function ciBase(env: Variables): CiBase | undefined {
  return env.GITHUB_ACTIONS ? gitHubBase(env) : env.GITLAB_CI ? gitLabBase(env) : undefined;
}

function gitHubBase({ GITHUB_EVENT_NAME, GITHUB_EVENT_PATH, GITHUB_BASE_REF }: Variables): CiBase | undefined {
  const event = readJson<GitHubEvent>(GITHUB_EVENT_PATH!);
  if (GITHUB_EVENT_NAME === "push") return { names: given(event.before), ...BEFORE_PUSH };
  if (GITHUB_EVENT_NAME === "merge_group") {
    return { names: given(event.merge_group?.base_sha), role: "the base of the merge queue" };
  }
  const { ref, sha } = event.pull_request?.base ?? {};
  const names = [...branch(GITHUB_BASE_REF || ref), ...given(sha)];
  const isRequest = names.length > 0 || GITHUB_EVENT_NAME?.startsWith("pull_request");
  return isRequest ? { names, role: "the base of the pull request" } : undefined;
}

function gitLabBase(env: Variables): CiBase | undefined {
  const names = [
    // Set only where HEAD is the result of the merge, which holds all of that commit.
    ...given(env.CI_MERGE_REQUEST_TARGET_BRANCH_SHA),
    ...given(env.CI_MERGE_REQUEST_DIFF_BASE_SHA),
    ...branch(env.CI_MERGE_REQUEST_TARGET_BRANCH_NAME || env.CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_NAME),
    ...given(env.CI_EXTERNAL_PULL_REQUEST_TARGET_BRANCH_SHA),
  ];
  if (names.length > 0) return { names, role: "the base of the merge request" };
  const before = given(env.CI_COMMIT_BEFORE_SHA);
  return before.length > 0 ? { names: before, ...BEFORE_PUSH } : undefined;
}

/** By its full names, or a tag that is called the same would win. */
function branch(name: unknown): string[] {
  return given(name).flatMap((it) => [`refs/remotes/origin/${it}`, `refs/heads/${it}`]);
}

function given(value: unknown): string[] {
  return typeof value === "string" && value !== "" ? [value] : [];
}
