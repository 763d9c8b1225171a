import { resolve, stat } from "../../core/path.ts";
import { ignore } from "../../core/wait.ts";

/** A submodule, as `git ls-files --stage` prints it, or any other tracked file. */
const STAGED = /^(\d{6}) [\da-f]{40,} \d\t/;
const SUBMODULE_MODE = "160000";

/** The flags of `git ls-files` that add the untracked files which are not ignored. */
export const AND_UNTRACKED = ["--others", "--exclude-standard", "--exclude=node_modules"];

/** Gives git further questions about the same repository. */
export type AskGit = (args: readonly string[], input?: string) => Promise<string[] | undefined>;

/** What git prints, or nothing if it fails or is not installed. */
export async function git(cwd: string, args: readonly string[], input?: string): Promise<string | undefined> {
  const stdin = input === undefined ? "null" : "piped";
  const result = await Promise.try(() => {
    const child = new Deno.Command("git", { args: [...args], cwd, stdin, stdout: "piped", stderr: "null" }).spawn();
    if (input !== undefined) new Blob([input]).stream().pipeTo(child.stdin).catch(ignore);
    return child.output();
  }).catch(ignore);
  return result?.success ? new TextDecoder().decode(result.stdout) : undefined;
}

/** The paths that git prints under `-z`. */
export async function gitPaths(cwd: string, args: readonly string[], input?: string): Promise<string[] | undefined> {
  return (await git(cwd, args, input))?.split("\0").filter(Boolean);
}

/**
 * Runs `git ls-files` in `folder`, and gives `use` the result. Outside a repository, and in a folder that one ignores,
 * an empty one is borrowed so that `.gitignore` still counts.
 */
export async function withListedFiles<T>(
  folder: string,
  flags: readonly string[],
  use: (lines: string[] | undefined, ask: AskGit) => T | Promise<T>,
): Promise<T> {
  const list = ["ls-files", "-z", ...flags];
  const askOwn: AskGit = (args, input) => gitPaths(folder, args, input);
  const lines = await askOwn(list);
  if (lines?.length) return await use(lines, askOwn);
  const borrowed = Deno.makeTempDirSync({ prefix: "duty-" });
  try {
    await git(borrowed, ["init", "--bare", "--template=", "."]);
    const ask: AskGit = (args, input) => askOwn([`--git-dir=${borrowed}`, "--work-tree=.", ...args], input);
    return await use(await ask(list), ask);
  } finally {
    Deno.removeSync(borrowed, { recursive: true });
  }
}

/**
 * The files in `folder` that git does not ignore, relative to it, also those of submodules. Some may have been deleted.
 * With `isShallow`, only those directly in it. Nothing if git is not installed.
 */
export async function unignoredFiles(folder: string, isShallow = false): Promise<string[] | undefined> {
  // The exclusion keeps git from walking every folder. Below the top it would exclude `folder` itself.
  const shallow = () => [...stat(resolve(folder, ".git")) ? ["--exclude=/*/"] : [], "--", ":(glob)*"];
  const flags = ["--stage", ...AND_UNTRACKED, ...isShallow ? shallow() : []];
  const lines = await withListedFiles(folder, flags, (lines) => lines);
  if (!lines) return undefined;

  const files = new Set<string>();
  for (const line of lines) {
    const [lead = "", mode] = STAGED.exec(line) ?? [];
    const path = line.slice(lead.length);
    const isRepository = mode === SUBMODULE_MODE || path.endsWith("/");
    if (!isRepository) files.add(path);
    if (!isRepository || isShallow || path === "./") continue;
    for (const inner of await unignoredFiles(resolve(folder, path)) ?? []) {
      files.add(`${path.replace(/\/$/, "")}/${inner}`);
    }
  }
  return [...files].sort();
}
