import type { ResolvedCommand } from "../command/command.ts";
import type { RunOptions } from "../command/options.ts";
import { stat } from "../core/path.ts";
import { CommandEnvironment } from "../process/environment.ts";
import { planLaunch } from "../process/launch.ts";
import { LocalRunner } from "../process/local_runner.ts";
import type { ProcessSpec, Runner, RunningProcess } from "../process/runner.ts";
import { which } from "../process/which.ts";
import { FileUse } from "./file_use.ts";
import type { Places } from "./places.ts";
import { straceWords } from "./trace/strace.ts";
import { TraceFile } from "./trace/trace_file.ts";

/** Under strace no program gains rights, so these would fail. */
const GAINS_RIGHTS = /(^|[\s;&|(`/])(sudo|doas|pkexec)\s/;

/** The traces of one task run's commands. As a runner, it runs them here and under strace. */
export class RunTrace implements Runner {
  readonly use: FileUse;
  /** What was out of sight, in words. */
  readonly unseen: Set<string> = new Set();
  readonly #errors: unknown[] = [];
  readonly #files = new DisposableStack();
  readonly #local = new LocalRunner();
  /** One trace is read after the other, since it matters whether a read or a write came first. */
  #reading: Promise<void> = Promise.resolve();

  constructor(private readonly strace: string, places: Places) {
    this.use = new FileUse(places);
  }

  /** Itself, if it can follow the command. */
  runnerFor({ action, text }: ResolvedCommand, { runner, disown }: RunOptions): Runner | undefined {
    const isLocal = !runner || runner.constructor.name === LocalRunner.name;
    if (typeof action === "function") this.unseen.add("what its functions do");
    else if (GAINS_RIGHTS.test(text) || GAINS_RIGHTS.test([action].flat().join(" "))) this.unseen.add("what sudo runs");
    else if (!isLocal) this.unseen.add("what its runner does");
    else if (disown) this.unseen.add("a disowned command");
    else return this;
  }

  start(spec: ProcessSpec): RunningProcess {
    const command = commandToTrace(spec);
    if (!command) return this.#local.start(spec); // It fails in its usual words.
    using held = new DisposableStack();
    const file = held.use(new TraceFile());
    const process = this.#local.start({ ...spec, command: [...straceWords(this.strace, file.path), ...command] });
    this.#files.use(held.move());
    this.#reading = this.#reading.then(async () => {
      const { hasLeftProcesses } = await file.follow(spec.cwd, process.exited, (access) => this.use.add(access));
      if (hasLeftProcesses) this.unseen.add("a process that it left running");
    }).catch((error) => void this.#errors.push(error));
    return process;
  }

  /** Resolves when all traces have been read, with what was wrong with one, if anything. */
  async finish(): Promise<unknown> {
    await this.#reading;
    return this.#errors[0];
  }

  /** Removes the traces, whether or not they have been read. */
  discard(): void {
    this.#files.dispose();
  }
}

/** The words that strace is to run. Nothing if the program cannot be started. */
function commandToTrace(spec: ProcessSpec): readonly string[] | undefined {
  const env = new CommandEnvironment(spec, "").whole;
  const system = { os: "linux", env, which: (program: string) => which(program, env, spec.cwd) };
  const { argv } = planLaunch({ ...spec, output: "inherit", terminal: false, sheltered: false }, system);
  const program = system.which(argv[0]);
  if (!program || !((stat(program)?.mode ?? 0) & 0o111)) return undefined;
  // strace searches no default PATH, and runs no script that lacks `#!`.
  return argv[0].includes("=") ? argv : ["/usr/bin/env", "--", ...argv];
}
