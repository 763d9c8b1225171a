// What a command's options ask of its runner.
import { DutyError } from "../core/error.ts";
import { resolve, stat } from "../core/path.ts";
import { mergeVariables } from "../core/variables.ts";
import type { ProcessSpec } from "../process/runner.ts";
import { defaultShell } from "../shell/quote.ts";
import type { ResolvedCommand } from "./command.ts";
import type { RunOptions } from "./options.ts";
import type { CommandOrigin } from "./supervisor.ts";
import type { Wiring } from "./output/wiring.ts";

export function specOf(
  target: ResolvedCommand,
  options: RunOptions,
  origin: CommandOrigin,
  wiring: Wiring,
): Omit<ProcessSpec, "command" | "onOutput"> {
  const cwd = resolve(origin.cwd, options.workdir ?? ".");
  if (options.workdir !== undefined && !stat(cwd)?.isDirectory && !options.runner) {
    throw new DutyError(`workdir ${stat(cwd) ? "is not a folder" : "not found"}: ${options.workdir}`);
  }
  const terminal = wantsTerminal(options);
  const isGivenInput = options.stdin !== undefined || !!options.inStream;
  return {
    shell: options.shell ?? defaultShell(),
    cwd,
    env: variablesOf(target, options),
    replaceEnv: options.replaceEnv ?? false,
    stdin: wiring.stdin,
    output: wiring.output,
    terminal,
    disown: options.disown ?? false,
    ...origin.isCleanUp && !options.interactive && !options.disown && { sheltered: true },
    tag: origin.tag,
    ...terminal && isGivenInput && { noEcho: true },
  };
}

export function variablesOf({ action }: ResolvedCommand, options: RunOptions): ProcessSpec["env"] {
  const forcesColour = options.pty && !wantsTerminal(options) && typeof action !== "function";
  const given = Object.entries(options.env ?? {}).map(([name, value]) => [name, value?.toString()]);
  return mergeVariables(forcesColour ? { FORCE_COLOR: "1", CLICOLOR_FORCE: "1" } : {}, Object.fromEntries(given));
}

export function wantsTerminal({ pty, fallback }: RunOptions): boolean {
  return pty === true && fallback === false;
}
