import type { RunOptions } from "../command/options.ts";

/** What an option decides: what a command does, how it is shown, or how long it gets and what its end means. */
type Role = "work" | "report" | "waiting";

/**
 * Whose value a step gets, where the duty that names it in `pre` or `post` has options too. Without a rule its own
 * wins, and it inherits what it lacks: `rm -rf *` must not lose its `workdir`.
 *
 * - `namer`: only that of the duty that names it.
 * - `own`: only its own.
 * - `per call`: the option is about one command, and is inherited only between functions. A duty that is made of
 *   commands has no call to put it in.
 */
type Inheritance = "namer" | "own" | "per call";

/** Dedupe, inheritance and fingerprints all go by this table. */
const ROLES: Readonly<Record<keyof RunOptions, readonly [Role, Inheritance?]>> = {
  workdir: ["work"],
  env: ["work"],
  replaceEnv: ["work"],
  shell: ["work"],
  prefix: ["work"],
  runner: ["work"],
  encoding: ["work"],
  args: ["work"],
  kwargs: ["work"],
  watchers: ["work"],
  stdin: ["work", "per call"],
  inStream: ["work", "per call"],

  title: ["report", "per call"],
  command: ["report", "per call"],
  number: ["report", "per call"],
  capture: ["report", "namer"],
  hide: ["report", "namer"],
  fmt: ["report", "namer"],
  pty: ["report", "namer"],
  progress: ["report", "namer"],
  quiet: ["report", "namer"],
  silent: ["report", "namer"],
  interactive: ["report", "own"],
  fallback: ["report"],
  echo: ["report"],
  echoFormat: ["report"],
  echoStdin: ["report"],
  outStream: ["report"],
  errStream: ["report"],
  maxOutput: ["report"],
  secrets: ["report"],
  allowOverrides: ["report"],
  // A dry run is never recorded, and stands in only for another.
  dry: ["report"],

  nofail: ["waiting", "namer"],
  warn: ["waiting", "namer"],
  disown: ["waiting", "own"],
  timeout: ["waiting"],
  retries: ["waiting"],
  retryDelay: ["waiting"],
  signal: ["waiting"],
};

/** The options that decide what a command does. */
export function workOptions(options: RunOptions): RunOptions {
  return picked(options, ([role]) => role === "work");
}

export function withoutOptions(options: RunOptions, inheritance: Inheritance): RunOptions {
  return picked(options, ([, rule]) => rule !== inheritance);
}

function picked(options: RunOptions, isWanted: (row: typeof ROLES[keyof RunOptions]) => boolean): RunOptions {
  const entries = Object.entries(options) as [keyof RunOptions, unknown][];
  return Object.fromEntries(
    entries.filter(([name, value]) => value !== undefined && ROLES[name] && isWanted(ROLES[name])),
  );
}
