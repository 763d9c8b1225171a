import { DutyError } from "../core/error.ts";
import { show } from "../core/shape.ts";
import { afterPrefixes } from "../shell/prefix.ts";
import { defaultShell, dialectOf, showArguments } from "../shell/quote.ts";
import { callOf } from "./functions/lazy.ts";
import type { RunOptions } from "./options.ts";
import type { Result } from "./result.ts";
import { Script, type ShellScript, wordOf } from "../shell/sh.ts";

/** A command that starts a process. A string or `sh` runs in the shell, and a list or a tool's command directly. */
export type Program =
  | string
  | ShellScript
  | readonly (string | number | URL | Result)[]
  | { readonly argv: readonly string[] };

/** A {@linkcode Program}, or a function, which runs in-process. */
export type Command = Program | ((...args: never[]) => unknown);

/** A command reduced to what is run and what is shown. */
export interface ResolvedCommand {
  readonly action: string | readonly string[] | (() => unknown);
  readonly text: string;
}

export function resolveCommand(command: Command, options: RunOptions): ResolvedCommand {
  const { action, text } = prefixed(reduce(command, options), options);
  return { action, text: options.command ?? text };
}

function reduce(command: Command, { args = [], kwargs, shell = defaultShell() }: RunOptions): ResolvedCommand {
  if (typeof command === "function") {
    const { call, text } = callOf(command, kwargs ? [...args, kwargs] : args);
    return { action: call, text };
  }
  if (args.length > 0 || kwargs) throw new DutyError("args and kwargs are for functions. Put arguments in the command");
  if (typeof command === "string" || command instanceof Script) {
    const script = wordOf(typeof command === "string" ? command : command.toString(shell));
    if (script.trim() === "") throw new DutyError("the command is empty");
    return { action: script, text: script };
  }
  const argv = argvOf(command);
  if (!argv) throw new DutyError(`a command is a string, a list or a function, got ${show(command)}`);
  if (!argv[0]) throw new DutyError("the command is empty");
  return { action: argv, text: showArguments(argv, dialectOf(shell)) };
}

/** The words of a list or of a tool's command. Nothing for any other value. */
export function argvOf(command: unknown): string[] | undefined {
  const words: unknown = Array.isArray(command) ? command : (command as { argv?: unknown } | undefined)?.argv;
  return Array.isArray(words) ? words.map(wordOf) : undefined;
}

function prefixed(
  { action, text }: ResolvedCommand,
  { prefix = [], shell = defaultShell() }: RunOptions,
): ResolvedCommand {
  const prefixes = [prefix].flat().map((code) => code.toString(shell).trim()).filter(Boolean);
  if (prefixes.length === 0 || typeof action === "function") return { action, text };
  return { action: afterPrefixes(prefixes, action, dialectOf(shell)), text: [...prefixes, text].join(" && ") };
}
