import type { RunOptions } from "../command/options.ts";
import type { Ready } from "../command/ready.ts";
import type { Context } from "../context/context.ts";
import type { Arguments, Exactly, Params } from "./param_types.ts";

/** A task. Export it from `dutyfile.ts` to give it a name. */
export interface Duty<Args = Record<string, never>, Value = unknown> {
  /**
   * Runs it from code, with its own options, once for the same arguments. A duty that is up to date gives the value
   * that it last returned, and one that `skipIf` skips gives `undefined`.
   */
  run<Passed extends Args = Args>(
    ...args: Record<never, never> extends Args ? [args?: Exactly<Passed, Args>] : [args: Exactly<Passed, Args>]
  ): Promise<Value>;
  /** Binds arguments, for use in `pre` or `post`. */
  with<Passed extends Args = Args>(args: Exactly<Passed, Args>): BoundDuty<Value>;
}

/** A duty with its arguments. Made by `duty.with`. */
export interface BoundDuty<Value = unknown> {
  /** The duty. */
  readonly duty: object;
  /** Its arguments. */
  readonly args: unknown;
  /** Runs the duty with them. */
  run(): Promise<Value>;
}

/** Steps that run at the same time. Made by `parallel`. */
export interface ParallelSteps {
  /** The steps. */
  readonly steps: readonly Step[];
}

/**
 * An item of `pre` or `post`: a duty that needs no arguments, a bound duty, a group, a function, or a duty's name, in
 * which `*` stands for any part between dots. `false` is left out, for the sake of `race && other`.
 */
export type Step =
  | { run(): Promise<unknown> }
  | string
  | false
  | BoundDuty
  | ParallelSteps
  | ((ctx: Context) => unknown);

/** An option's value, or a function that gives it for the duty's arguments. */
export type FromArguments<Value, P> = Value | { given(args: Arguments<P>): Value }["given"];

/** How a duty is declared. Any run option here is a default for its commands. */
export interface DutyOptions<P extends Params = Params, Own = unknown> extends RunOptions {
  /** Its help. The first line is the summary in `--list`. */
  description?: string;
  /** Its name, in place of the export's. */
  name?: string;
  /** Other names for it. */
  aliases?: readonly string[];
  /** Keeps it out of lists and completion. */
  hidden?: boolean;
  /** Its parameters, in the order in which they are taken by position. */
  params?: P;
  /** What runs before it, in order. */
  pre?: FromArguments<readonly Step[], NoInfer<P>>;
  /** What runs after it has succeeded, in order. */
  post?: FromArguments<readonly Step[], NoInfer<P>>;
  /** Duties, or their names, that it comes after if they are in the same run. It does not start them. */
  after?: readonly ({ run(args: never): Promise<unknown> } | string)[];
  /** `false` keeps its options from its `pre` and `post`. */
  inherit?: boolean;
  /** Skips it, with its `pre` and `post`. */
  skipIf?: boolean | { skips(ctx: Context<Own>, args: Arguments<NoInfer<P>>): boolean | Promise<boolean> }["skips"];
  /** What is printed when it is skipped. `NAME: skipped` by default. */
  skipReason?: string;
  /** A question that must be answered with yes before it runs. A function may give none. */
  confirm?: FromArguments<string | false | undefined, NoInfer<P>>;
  /** Leaves its last command running. What depends on it starts at once if this is `true`, or else once it is ready. */
  service?: boolean | Ready;
  /** Globs of the files that it reads; `!` excludes. It is skipped while nothing that it depends on has changed. */
  inputs?: FromArguments<readonly string[], NoInfer<P>>;
  /** Globs of the files that it writes. They are cached, and restored. */
  outputs?: FromArguments<readonly string[], NoInfer<P>>;
  /** Names of the environment variables that it depends on. `*` is a wildcard, and `!` excludes. */
  inputEnv?: readonly string[];
  /**
   * Declares that all the outputs are this duty's: they are deleted before it runs, and a restore may replace them.
   * `"own"` deletes only those that a run of it has created, and also stores those that it has rewritten.
   */
  clean?: boolean | "own";
  /** `false` lets it be skipped, but never stores or restores its outputs. */
  restore?: boolean;
  /** Lets the shared cache give its result to another system or architecture. */
  portable?: boolean;
  /** Globs of files that `--audit` says nothing about. */
  auditIgnore?: readonly string[];
}
