// Runs git so that its answer depends on the folder alone, and not on who has started duty.
import { attempt, DutyError, reasonOf } from "../../core/error.ts";
import { Semaphore } from "../../core/semaphore.ts";
import { ignore } from "../../core/wait.ts";

/** git gives these to a hook. They name one repository, often by a relative path, or change how paths are read. */
const OF_THE_CALLER = new RegExp(
  "^GIT_(DIR|(IMPLICIT_)?WORK_TREE|COMMON_DIR|INDEX_FILE|(INTERNAL_SUPER_)?PREFIX|OBJECT_DIRECTORY|QUARANTINE_PATH|" +
    "ALTERNATE_OBJECT_DIRECTORIES|(GRAFT|SHALLOW)_FILE|NAMESPACE|CONFIG|\\w+_PATHSPECS|REDIRECT_\\w+|TRACE\\w*)$",
  "i",
);
/** Messages in English, since one of them is recognised, and no write to an index that a commit may have locked. */
const FIXED = { LC_ALL: "C", LANGUAGE: "", GIT_OPTIONAL_LOCKS: "0" };

/** Each call keeps pipes open, and macOS allows a process 256 files. */
const calls = new Semaphore(8);

/** git has given no answer. `absent` means that there is none to give, and `refused` that there may well be. */
export class GitFailure extends DutyError {
  constructor(message: string, readonly kind: "not installed" | "absent" | "refused" | "stopped") {
    super(message);
  }
}

export interface GitAnswer {
  readonly cwd: string;
  readonly args: readonly string[];
  readonly output: Promise<Uint8Array<ArrayBuffer>>;
}

/** They hear of each call. */
export const gitListeners: Set<(answer: GitAnswer) => void> = new Set();

/** What git prints, as bytes. Throws a `GitFailure`. */
export function gitBytes(cwd: string, args: readonly string[], input?: string): GitAnswer["output"] {
  const output = calls.use(() => ask(cwd, args, input));
  for (const listener of gitListeners) listener({ cwd, args, output });
  return output;
}

async function ask(cwd: string, args: readonly string[], input?: string): GitAnswer["output"] {
  const options = commandOptions(cwd, args, input === undefined ? "null" : "piped");
  const { code, signal, stdout, stderr } = await Promise.try(() => {
    const child = new Deno.Command("git", options).spawn();
    if (input !== undefined) new Blob([input]).stream().pipeTo(child.stdin).catch(ignore);
    return child.output();
  }).catch((error) => {
    if (error instanceof Deno.errors.NotFound) throw new GitFailure("git is not installed", "not installed");
    throw new GitFailure(`git cannot be started: ${reasonOf(error)}`, "refused");
  });
  if (code === 0) return stdout;
  if (/^SIG(INT|TERM|HUP)$/.test(signal ?? "")) throw new GitFailure(`git was ended by ${signal}`, "stopped");
  const said = new TextDecoder().decode(stderr).replace(/^(fatal|error): /gm, "").trim().replace(/\s*\n\s*/g, " ");
  // Without the bracket, it is a worktree or a submodule that has lost its repository.
  if (said.includes("not a git repository (or any")) throw new GitFailure("git finds no repository here", "absent");
  throw new GitFailure(`git fails: ${said || `exit code ${code}`}`, code === 1 ? "absent" : "refused");
}

export async function git(cwd: string, args: readonly string[], input?: string): Promise<string> {
  return new TextDecoder("utf-8", { ignoreBOM: true }).decode(await gitBytes(cwd, args, input));
}

/** The entries that git prints under `-z`. */
export async function gitList(cwd: string, args: readonly string[], input?: string): Promise<string[]> {
  return (await git(cwd, args, input)).split("\0").filter(Boolean);
}

/** Whether git says that it ignores all that is in `folder`. It is for a walk, which cannot wait. */
export function ignoresAllIn(folder: string): boolean {
  const options = commandOptions(folder, ["ls-files", "--cached", "--others", "--exclude-standard"], "null");
  const output = attempt(() => new Deno.Command("git", options).outputSync());
  return output?.code === 0 && output.stdout.length === 0;
}

function commandOptions(cwd: string, args: readonly string[], stdin: "null" | "piped"): Deno.CommandOptions {
  const inherited = Object.entries(Deno.env.toObject()).filter(([name]) => !OF_THE_CALLER.test(name));
  const env = { ...Object.fromEntries(inherited), ...FIXED };
  return { args: [...args], cwd, env, clearEnv: true, stdin, stdout: "piped", stderr: "piped" };
}

/** For `catch`, where "there is none" is an answer. */
export function unlessAbsent(error: unknown): undefined {
  if (!(error instanceof GitFailure && error.kind === "absent")) throw error;
}
