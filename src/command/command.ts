import { DutyError } from "../core/error.ts";
import { show } from "../core/shape.ts";
import { resolve } from "../core/path.ts";
import { scriptFlagOf } from "../process/launch.ts";
import { type InlineRun, inlineRunOf } from "../shell/inline.ts";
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
  /** A script that `action` names, and that must be there while it runs. */
  readonly file?: { readonly path: string; readonly text: string };
}

export function resolveCommand(command: Command, options: RunOptions): ResolvedCommand {
  const reduced = reduce(command, options);
  const { action, text } = prefixed(reduced, options);
  return { ...reduced, action, text: options.command ?? text };
}

function reduce(command: Command, { args = [], kwargs, shell = defaultShell() }: RunOptions): ResolvedCommand {
  if (typeof command === "function") {
    const { call, text } = callOf(command, kwargs ? [...args, kwargs] : args);
    return { action: call, text };
  }
  if (args.length > 0 || kwargs) throw new DutyError("args and kwargs are for functions. Put arguments in the command");
  const script = command instanceof Script && inlineRunOf(command, shell);
  if (script && script.text.trim()) {
    return "code" in script ? { action: script.code, text: script.text } : asFile(script);
  }
  if (typeof command === "string" || command instanceof Script) {
    if (command instanceof Script && scriptFlagOf(shell) && command.parts.some(({ isValue }) => isValue)) {
      throw new DutyError(`sh cannot quote a value for ${shell}. Pass it in the env option`);
    }
    const script = wordOf(typeof command === "string" ? command : command.toString(shell));
    if (script.trim() === "") throw new DutyError("the command is empty");
    return { action: script, text: script };
  }
  const argv = argvOf(command);
  if (!argv) throw new DutyError(`a command is a string, a list or a function, got ${show(command)}`);
  if (!argv[0]) throw new DutyError("the command is empty");
  return { action: argv, text: showArguments(argv, dialectOf(shell)) };
}

function asFile({ text, interpreter, args }: Extract<InlineRun, { interpreter: unknown }>): ResolvedCommand {
  const folder = ["TMPDIR", "TEMP", "TMP"].map((name) => Deno.env.get(name)).find(Boolean) ?? "/tmp";
  // PowerShell runs no file with another ending.
  const ending = dialectOf(interpreter[0]) === "powershell" ? ".ps1" : "";
  const path = resolve(folder, `duty-${crypto.randomUUID()}${ending}`);
  return { action: [...interpreter, path, ...args], text, file: { path, text: `${text}\n` } };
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
