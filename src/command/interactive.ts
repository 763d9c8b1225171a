// What it takes for an interactive command to have Ctrl-C to itself, beyond duty's not acting on it.
import { which } from "../process/which.ts";
import { defaultShell } from "../shell/quote.ts";
import type { ResolvedCommand } from "./command.ts";
import type { RunOptions } from "./options.ts";
import type { CommandOrigin } from "./supervisor.ts";

/** After a Ctrl-C, a script goes on only if the program that had it has succeeded. */
const CTRL_C_TRAP = `trap 'duty_code=$?; [ $duty_code = 0 ] || exit $duty_code' INT; `;

/** The command and options to run in place of an interactive command's own. */
export function keepingCtrlC(
  target: ResolvedCommand,
  options: RunOptions,
  origin: CommandOrigin,
): [ResolvedCommand, RunOptions] {
  if (options.runner || typeof target.action === "function") return [target, options];
  // dash dies of a Ctrl-C once its program has ended, even if that program has dealt with it and exits 0.
  const needsTrap = typeof target.action === "string" && /(^|\/)(da)?sh$/.test(options.shell ?? defaultShell());
  return [
    needsTrap ? { ...target, action: CTRL_C_TRAP + target.action } : target,
    needsOwnTerminal(options, origin) ? { ...options, pty: true, fallback: false } : options,
  ];
}

/** A terminal sends Ctrl-C to all of duty's commands. It spares the others only if it is not the same terminal. */
function needsOwnTerminal({ stdin, inStream }: RunOptions, { label, supervisor }: CommandOrigin): boolean {
  const hasCompany = label !== undefined || supervisor.jobs.size > 0;
  const hasTerminal = [Deno.stdin, Deno.stdout, Deno.stderr].every((stream) => stream.isTerminal());
  const hasKeyboard = stdin === undefined && inStream === undefined;
  return hasCompany && hasTerminal && hasKeyboard && Deno.build.os !== "windows" && which("script") !== undefined;
}
