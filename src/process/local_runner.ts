import { brand } from "../core/brand.ts";
import { DutyError, messageOf } from "../core/error.ts";
import { isWindows, stat } from "../core/path.ts";
import { ignore } from "../core/wait.ts";
import { CommandEnvironment } from "./environment.ts";
import { IGNORES_HANGUP } from "./process_table.ts";
import { largestPart, planLaunch } from "./launch.ts";
import { newMark } from "./marks.ts";
import { Pipes } from "./pipes.ts";
import { Pty } from "./pty.ts";
import type { ProcessSpec, Runner, RunningProcess, StopRequest } from "./runner.ts";
import type { RootProcess } from "./tree.ts";
import { which } from "./which.ts";

/** The program does not exist (127) or cannot be executed (126). */
export class CannotStart extends DutyError {
  static {
    brand(this, "CannotStart");
  }
}

/** Runs commands on this machine, through `Deno.Command`. */
export class LocalRunner implements Runner {
  /** Starts one command. */
  start(spec: ProcessSpec): RunningProcess {
    return new LocalProcess(spec);
  }
}

type StoppableTree = Pick<RunningProcess, "stop"> & { readonly wasKilled?: boolean };

/** What SIGKILL gives, where there are signals. */
const KILLED_CODE = 137;

class LocalProcess implements RunningProcess {
  readonly pid: number;
  readonly stdin?: WritableStream<Uint8Array>;
  readonly exited: Promise<number>;
  readonly #child: Deno.ChildProcess;
  readonly #root: RootProcess;
  hasExited = false;
  #tree?: Promise<StoppableTree>;
  #stopping?: Promise<void>;

  constructor(private readonly spec: ProcessSpec) {
    const mark = newMark(spec.tag);
    const env = new CommandEnvironment(spec, mark);
    const pty = spec.terminal ? new Pty(spec) : undefined;
    const time = Date.now();
    try {
      this.#child = spawn(spec, env, pty);
    } catch (error) {
      pty?.[Symbol.dispose]();
      throw error;
    }
    this.pid = this.#child.pid;
    this.#root = { pid: this.pid, time, mark, status: this.#child.status, isRunning: () => !this.hasExited };
    if (spec.stdin === "piped") this.stdin = pty?.input(this.#child.stdin) ?? this.#child.stdin;
    if (spec.disown) this.#child.unref();
    this.exited = this.#finish(spec, env).finally(() => pty?.[Symbol.dispose]());
  }

  stop(request: StopRequest): Promise<void> {
    this.#tree ??= this.#newTree();
    this.#stopping = this.#tree.then((tree) => tree.stop(request));
    return this.#stopping;
  }

  async #finish(spec: ProcessSpec, env: CommandEnvironment): Promise<number> {
    const pipes = spec.output === "merged" || spec.output === "separate" ? new Pipes(this.#child, spec) : undefined;
    const { code } = await this.#child.status;
    this.hasExited = true;
    await this.#stopping?.catch(ignore);
    await pipes?.drain(() => this.#stopping);
    // Behind the shell that merges the streams, a missing program shows only as this code.
    if (code === 127) requireProgram(spec, env);
    return isWindows && (await this.#tree)?.wasKilled ? KILLED_CODE : code;
  }

  async #newTree(): Promise<StoppableTree> {
    if (!isWindows) return new (await import("./tree.ts")).ProcessTree(this.#root);
    const warn = (line: string) => void this.spec.onOutput("stderr", new TextEncoder().encode(line));
    return new (await import("./windows_tree.ts")).WindowsTree(this.#root, this.#child, warn);
  }
}

function spawn(spec: ProcessSpec, env: CommandEnvironment, pty: Pty | undefined): Deno.ChildProcess {
  const { cwd, stdin, output } = spec;
  const { argv, raw, detached } = planLaunch(spec, {
    os: Deno.build.os,
    ignoresHangup: IGNORES_HANGUP,
    terminalSetup: pty?.setup,
    get env() {
      return env.whole;
    },
    get hasTerminal() {
      return hasControllingTerminal();
    },
    which: (program) => which(program, env.whole, cwd),
  });
  const stdout = output === "inherit" || output === "null" ? output : "piped";
  try {
    return new Deno.Command(argv[0], {
      args: argv.slice(1),
      cwd,
      ...env.options,
      stdin,
      stdout,
      // Piped even when merged: a shell reports a syntax error before it has redirected anything.
      stderr: stdout,
      detached: spec.disown || detached,
      windowsRawArguments: raw,
    }).spawn();
  } catch (error) {
    if (!stat(cwd)?.isDirectory) throw new DutyError(`workdir not found: ${cwd}`);
    requireProgram(spec, env);
    const reason = messageOf(error).replace(/^Failed to spawn '.*': /, "");
    const hint = /too long/i.test(reason) && !/file name/i.test(reason)
      ? `. ${largestPart(spec.command, env.whole)}`
      : "";
    throw new CannotStart(`cannot run ${programOf(spec)}: ${reason}${hint}`, 126);
  }
}

export function hasControllingTerminal(): boolean {
  try {
    Deno.openSync("/dev/tty").close();
    return true;
  } catch (error) {
    return error instanceof Deno.errors.NotCapable; // Without leave to look, it may well have one.
  }
}

function programOf({ command, shell }: ProcessSpec): string {
  return typeof command === "string" ? shell : command[0];
}

function requireProgram(spec: ProcessSpec, env: CommandEnvironment): void {
  if (!which(programOf(spec), env.whole, spec.cwd)) throw new CannotStart(`program not found: ${programOf(spec)}`, 127);
}
