import type { Command } from "../command/command.ts";
import type { Job, StartOptions } from "../command/job.ts";
import type { RunOptions } from "../command/options.ts";
import type { Result } from "../command/result.ts";
import type { SudoOptions } from "../command/sudo.ts";

/** The merged settings. To have your own keys typed, declare a duty's `ctx` as `Context<typeof config>`. */
export interface Config {
  /** Default options for every command. In `ctx.config` they are all that are in force, flags too. */
  readonly run: RunOptions;
  /** `command` is the default `timeout`, in seconds. */
  readonly timeouts: { readonly command?: number };
  /** Defaults for `ctx.sudo`. */
  readonly sudo: { readonly user?: string; readonly password?: string };
  /** How duties are run and cached. */
  readonly tasks: {
    /** `false` is `--no-dedupe`. */
    readonly dedupe: boolean;
    /** Whether `$NAME` in env files is expanded. */
    readonly expandEnv?: boolean;
    /** The most bytes that `.duty/` may hold. */
    readonly cacheLimit?: number;
    /** The shared cache's server, or its folder. */
    readonly cacheUrl?: string;
    /** The team whose entries are used there. */
    readonly cacheTeam?: string;
    /** The bearer token for it. */
    readonly cacheToken?: string;
    /** Whether results are uploaded. */
    readonly cacheWrite?: boolean;
    /** The key with which entries are signed and checked. */
    readonly cacheSecret?: string;
  };
  /** Files of variables to load, relative to the dutyfile. */
  readonly envFile?: string | readonly string[];
  /** Any other key is yours. */
  readonly [key: string]: unknown;
}

/** How `ctx.ask` asks. */
export interface AskOptions<Answer extends string = string> {
  /** The answer if the user gives none, or if there is no terminal. */
  default?: NoInfer<Answer>;
  /** The only answers that are accepted. */
  choices?: readonly Answer[];
  /** Does not show what is typed, and prints the answer as `***` from then on. */
  secret?: boolean;
}

/** What a duty runs commands with. `Own` is the type of your own settings. */
export interface Context<Own = unknown> {
  /** Runs a command, reports it, and throws a `Failure` unless it succeeds. */
  run(command: Command, options?: RunOptions): Promise<Result>;
  /** Gives a command's standard output, less its last line break. It reports only a failure, and runs under `--dry`. */
  read(command: Command, options?: RunOptions): Promise<string>;
  /** Runs a command through sudo, and answers its prompt. */
  sudo(command: Command, options?: SudoOptions): Promise<Result>;
  /** Starts a command in the background, and resolves once it is `ready`. It stops when the invocation ends. */
  start(command: Command, options?: StartOptions): Promise<Job>;
  /** Asks the user. Without a terminal it gives the default, or else fails. */
  ask<Answer extends string = string>(question: string, options?: AskOptions<Answer>): Promise<NoInfer<Answer>>;
  /** Asks the user for yes or no. `--yes` answers it, and without a terminal that is needed. */
  confirm(question: string): Promise<boolean>;
  /** With `using`, sets options for the commands in the rest of the block. */
  options(options: RunOptions): Disposable;
  /** With `using`, moves to `folder` for the rest of the block: the whole process, or under a `root` just `ctx.cwd`. */
  cd(folder: string): Disposable;
  /** The absolute path of a file in `ctx.cwd`. Under a `root` the process is elsewhere, so code needs this. */
  path(...parts: string[]): string;
  /** Registers a clean-up. They run last-in first-out when the duty ends: on success, failure or interrupt. */
  defer(cleanup: () => unknown): void;
  /** The folder that its commands run in. */
  readonly cwd: string;
  /** The folder in which the user started duty. */
  readonly invokedFrom: string;
  /** The settings, for the duty's namespace. */
  readonly config: Config & Own;
  /** Aborts when the duty is interrupted or cancelled. Pass it to `fetch` and the like. */
  readonly signal: AbortSignal;
}
