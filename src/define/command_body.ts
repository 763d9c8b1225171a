// The body of a duty that is given as commands.
import { argvOf, type Program } from "../command/command.ts";
import type { RunOptions } from "../command/options.ts";
import type { Context } from "../context/context.ts";
import { DutyError } from "../core/error.ts";
import { show } from "../core/shape.ts";
import { withArguments } from "../shell/inline.ts";
import { Script, sh, type ShellScript } from "../shell/sh.ts";
import type { Body } from "./definition.ts";
import type { DutyOptions } from "./duty_types.ts";

/** A command as plain data: a list of words, or the parts of a script. */
export type PlainCommand = readonly string[] | Pick<ShellScript, "parts">;

export function toPlainCommand(command: unknown): PlainCommand {
  if (typeof command === "function") throw new DutyError("a duty's body is one function, or else commands only");
  if (command instanceof Script) return { parts: command.parts };
  if (typeof command === "string" && command.trim()) return { parts: [{ text: command, isValue: false }] };
  const argv = typeof command === "string" ? [] : argvOf(command);
  if (!argv) throw new DutyError(`a duty's body must be a function or commands, got ${show(command)}`);
  if (!argv[0]) throw new DutyError("the command is empty");
  return argv;
}

/** Runs the commands in order. For a service it resolves to the job of the last. */
export function commandsRunner(commands: readonly PlainCommand[], options: DutyOptions): Body {
  return async (ctx, _args, words = []) => {
    const last = withWords(commands.at(-1)!, words);
    for (const command of commands.slice(0, -1)) await ctx.run(withWords(command, []));
    return await runMainCommand(ctx, last, options);
  };
}

/** Runs a duty's main command, or starts it if the duty is a service. */
export async function runMainCommand(
  ctx: Context,
  command: Program,
  { service, capture, hide, timeout }: DutyOptions,
  options: RunOptions = {},
): Promise<unknown> {
  if (!service) return void await ctx.run(command, options);
  const { quiet, silent } = ctx.config.run;
  const isLive = capture === undefined && hide === undefined && !quiet && !silent;
  // A default timeout is meant for commands that end. With `ready` it limits only the wait.
  const until = service === true ? { timeout: timeout ?? 0 } : { ready: service };
  return await ctx.start(command, { ...options, ...until, capture: isLive ? "none" : undefined });
}

/** `command` with `words` at its end, each of which stays text. */
export function withWords(command: PlainCommand, words: readonly string[]): Program {
  if (!("parts" in command)) return [...command, ...words];
  if (words.length === 0) return new Script(command.parts);
  const script = withArguments(command.parts, words);
  if (script) return script;
  const { text, isValue } = command.parts.at(-1)!;
  const operator = isValue ? undefined : /(?<!\\)[;&|<>(]$/.exec(text.trimEnd())?.[0];
  if (operator) throw new DutyError(`cannot add ${show(words[0])} to a command that ends in ${operator}`);
  const trimmed = [...command.parts.slice(0, -1), { text: isValue ? text : text.trimEnd(), isValue }];
  return new Script([...trimmed, ...sh` ${words}`.parts]);
}
