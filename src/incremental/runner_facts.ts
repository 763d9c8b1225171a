// A runner without an `id` may keep where it runs in a closure or a private field. So all counts that may have gone into
// it: who made it, from which code, variables and arguments, and what it shows of itself.
import { callersOf } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import type { Runner } from "../process/runner.ts";
import { isProgram } from "../signals/receiver.ts";

/** All variables but those that a shell changes by itself, as patterns of `inputEnv`. */
export const ALL_VARIABLES: readonly string[] = ["*", "!_", "!PWD", "!OLDPWD", "!SHLVL"];

/** For each duty, the runners that this process has given it, which a loop may have made. */
const seen = new WeakMap<object, Runner[]>();

/** Tells `runner` from the others that the same code may make. */
export function originOf(runner: Runner, journal: Journal): unknown {
  const givers = [journal, ...callersOf(journal)].filter(({ settings }) => settings.defaults.runner === runner);
  const giver = givers.find(({ task }) => task.duty.defaults.runner === runner) ?? givers.at(-1)?.caller;
  const runners = seen.get(journal.task.duty) ?? [];
  if (!runners.includes(runner)) seen.set(journal.task.duty, [...runners, runner]);
  const position = seen.get(journal.task.duty)!.indexOf(runner);
  return [giver?.task.name, giver?.task.args.key, position, isProgram() ? [] : Deno.args];
}
