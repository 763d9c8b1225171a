// Decides what to spawn for a command on each system. Pure, so that all systems can be tested on any one.
import { DutyError } from "../core/error.ts";
import { dialectOf, joinArguments, quote, shellName } from "../shell/quote.ts";
import type { ProcessSpec } from "./runner.ts";
import type { Environment } from "./which.ts";

export interface Launch {
  readonly argv: readonly string[];
  /** Windows only: the arguments are already a command line. */
  readonly raw?: boolean;
  /** Whether it starts a session of its own. */
  readonly detached?: boolean;
}

/** What is done to a command's own terminal before the command starts. */
export interface TerminalSetup {
  readonly size?: { readonly columns: number; readonly rows: number };
  /** If given, echo is turned off and then this file is removed. */
  readonly echoFile?: string;
}

export interface System {
  readonly os: string;
  /** The command's whole environment. */
  readonly env: Environment;
  readonly ignoresHangup?: boolean;
  /** Whether duty has a controlling terminal. */
  readonly hasTerminal?: boolean;
  readonly terminalSetup?: TerminalSetup;
  which(program: string): string | undefined;
}

type LaunchRequest = Pick<ProcessSpec, "command" | "shell" | "cwd" | "output" | "terminal" | "sheltered">;

export function planLaunch(request: LaunchRequest, system: System): Launch {
  return system.os === "windows" ? onWindows(request, system) : onUnix(request, system);
}

/** To these, `-c` means something else. */
const SCRIPT_FLAGS = new Map(
  Object.entries({ node: "-e", bun: "-e", perl: "-e", ruby: "-e", php: "-r", deno: "eval" }),
);

export function scriptFlagOf(shell: string): string | undefined {
  return SCRIPT_FLAGS.get(shellName(shell));
}

function inShell(shell: string, script: string): string[] {
  if (dialectOf(shell) === "powershell") return [shell, "-NoProfile", "-Command", script];
  return [shell, scriptFlagOf(shell) ?? "-c", script];
}

function onUnix(request: LaunchRequest, system: System): Launch {
  const { command, shell, output, terminal, sheltered } = request;
  const argv = typeof command === "string" ? inShell(shell, command) : command;
  // A session of its own keeps off every signal to the group, but would cost a command its /dev/tty.
  const detached = sheltered && !system.hasTerminal;
  if (terminal) return { argv: underScript(argv, system), detached };
  // Deno.Command cannot give both streams one pipe, which the exact order needs, nor ignore a signal. A shell can.
  const ignored = sheltered && !detached ? "INT QUIT HUP" : system.ignoresHangup && "HUP";
  const setup = (ignored ? `trap '' ${ignored}; ` : "") + (output === "merged" ? "exec 2>&1; " : "");
  if (!setup) return { argv, detached };
  if (typeof command === "string" && shell === "/bin/sh") return { argv: inShell(shell, setup + command), detached };
  return { argv: behindShell(`${setup}exec "$@"`, argv, system), detached };
}

/** Runs `script` with `argv` as its arguments, in a shell that leaves no trace in their environment. */
function behindShell(script: string, argv: readonly string[], { os, env }: System): string[] {
  // dash drops variables with names like `a.b`, and macOS keeps those of its linker from its own programs.
  const isLost = (name: string) => !/^[A-Za-z_]\w*$/.test(name) || (os === "darwin" && /^(DYLD|LD)_/.test(name));
  const lost = Object.entries(env).filter(([name]) => isLost(name)).map((pair) => pair.join("="));
  const restore = lost.length > 0 && !argv[0].includes("=") ? ["/usr/bin/env", ...lost] : [];
  return ["/bin/sh", "-c", `${env.PWD === undefined ? "unset PWD; " : ""}${script}`, "sh", ...restore, ...argv];
}

function underScript(command: readonly string[], system: System): string[] {
  const { os, env, which, terminalSetup } = system;
  const script = which("script");
  if (!script) throw new DutyError('pty with fallback: false needs the "script" program, which is not on PATH');
  const argv = terminalSetup ? behindShell(terminalScript(terminalSetup, os), command, system) : command;
  if (os !== "linux") return [script, "-q", "/dev/null", ...argv];
  // util-linux hands its command to $SHELL, which may not speak POSIX.
  const restore = env.SHELL === undefined ? "unset SHELL" : `SHELL=${quote(env.SHELL)}`;
  return ["/usr/bin/env", "SHELL=/bin/sh", script, "-qefc", `${restore}; exec ${joinArguments(argv)}`, "/dev/null"];
}

/** Sets the terminal up from the inside, and runs the command. */
function terminalScript({ size, echoFile }: TerminalSetup, os: string): string {
  return [
    size && `command -p stty rows ${size.rows} cols ${size.columns}`,
    echoFile && `command -p stty -echo; command -p rm -f ${quote(echoFile)}`,
    // BSD's script exits with n for a command that signal n has ended. A shell that outlives it says 128 + n.
    os === "linux" ? 'exec "$@"' : 'trap : INT QUIT TERM HUP; exec 3>&2 2>/dev/null; (exec "$@" 2>&3 3>&-); exit $?',
  ].filter(Boolean).join("; ");
}

function onWindows({ command, shell, cwd, output, terminal }: LaunchRequest, { env, which }: System): Launch {
  if (terminal) throw new DutyError("pty with fallback: false is not available on Windows");
  if (typeof command === "string") {
    if (dialectOf(shell) !== "cmd") return { argv: inShell(shell, command) };
    if (/[\r\n]/.test(command.trim())) throw new DutyError("cmd.exe runs one line only. Join the lines with &&");
    return inCmd(shell, command.trim(), cwd);
  }
  const [program, ...args] = command;
  const file = which(program) ?? program;
  if (!/\.(cmd|bat)$/i.test(file)) return { argv: [file, ...args] };
  // The program's name needs real quotes: cmd.exe, not the C runtime, is the one that splits it off.
  const line = [`"${file}"`, ...args.map((arg) => quote(arg, "cmd"))].join(" ");
  return inCmd(env.COMSPEC ?? env.ComSpec ?? "cmd.exe", output === "merged" ? `${line} 2>&1` : line, cwd);
}

function inCmd(cmd: string, line: string, cwd: string): Launch {
  if (/^[\\/]{2}/.test(cwd)) {
    throw new DutyError(
      `cmd.exe cannot work in ${cwd}, and would run the command in the Windows folder. ` +
        'Give the share a drive letter with "net use", or set shell: "powershell"',
    );
  }
  // /d skips AutoRun, /v:off keeps `!` literal, /s strips exactly the outer quotes.
  return { argv: [cmd, "/d", "/v:off", "/s", "/c", `"${line}"`], raw: true };
}

/** For a command that the system has refused for its size: which of its texts is the largest. */
export function largestPart(command: ProcessSpec["command"], env: Environment): string {
  const words = typeof command === "string"
    ? [["the script", command]]
    : command.map((word, i) => [`argument ${i}`, word]);
  const variables = Object.entries(env).map(([name, value = ""]) => [`the variable ${name}`, value]);
  const sizes = [...words, ...variables].map(([name, text]) => ({
    name,
    bytes: new TextEncoder().encode(text).length,
  }));
  const { name, bytes } = sizes.reduce((a, b) => b.bytes > a.bytes ? b : a);
  const total = sizes.reduce((sum, { bytes }) => sum + bytes, 0);
  const kilobytes = (count: number) => `${Math.ceil(count / 1000)} KB`;
  const what = bytes < total / 10
    ? `Its ${words.length} words and ${variables.length} variables have ${kilobytes(total)}`
    : `The largest part is ${name}, with ${kilobytes(bytes)}`;
  return `${what}. Pass large text in a file, or as stdin`;
}
