import { DutyError } from "../core/error.ts";
import { after, onAbort } from "../core/wait.ts";
import { Interrupts } from "../signals/interrupts.ts";
import { declareNoUserCode, isProgram } from "../signals/receiver.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Runner } from "../process/runner.ts";
import type { ResolvedCommand } from "./command.ts";
import type { RunOptions } from "./options.ts";
import { Pending } from "./pending.ts";

/** After a signal, a longer wait than this needs explaining. */
const HINT_SECONDS = 2;

/** Hears of each command that is about to start. It may give a runner that follows it. */
export interface Tracer {
  runnerFor(target: ResolvedCommand, options: RunOptions, tag: string): Runner | undefined;
}

/** Watches over all the commands of one invocation: it hears the signals, and ends what is left. */
export class Supervisor {
  readonly interrupts: Interrupts = new Interrupts();
  /** Jobs that have not ended, oldest first. */
  readonly jobs: Set<{ stop(): Promise<unknown> }> = new Set();
  /** Jobs' failures that nobody has joined. */
  readonly unclaimed: Set<unknown> = new Set();
  /** Commands that began after their duty had ended. */
  readonly #strays = new Pending();
  #isClosed = false;
  #freeOfStalls?: Disposable;
  #callOffHint?: () => void;

  constructor(
    readonly reporter: Reporter,
    /** Fails the whole invocation. */
    readonly fail: (error: unknown) => void,
    readonly tracer?: Tracer,
  ) {
    onAbort(this.interrupts.first, (reason) => {
      reporter.interrupted();
      this.#callOffHint = after(HINT_SECONDS, () => reporter.hintAtKilling(reason));
    });
  }

  /** Lets signals be received on the main thread, which no reader of the output may then block. */
  expectNoUserCode(): void {
    if (declareNoUserCode()) this.#freeOfStalls = this.reporter.terminal.keepDeadline();
  }

  /** Looks after work that has begun after its duty had ended. */
  adopt<T>(work: Promise<T>): Promise<T> {
    return this.#isClosed ? work : this.#strays.add(work);
  }

  /** The program is about to exit, and would abandon a command that started now. A script lives until it has ended. */
  checkNotTooLate(duty: string): void {
    if (!this.#isClosed || !isProgram()) return;
    throw new DutyError(`${duty}: a command comes too late, as the run has ended. Is an await missing?`);
  }

  /** Ends all that still runs, and passes failures that nobody has seen to `fail`. */
  async close(): Promise<void> {
    // While jobs stop, code that was left behind may start more.
    do {
      await this.#strays.settle().catch(this.fail);
      for (const job of [...this.jobs].reverse()) await job.stop();
    } while (!this.#strays.isSettled || this.jobs.size > 0);
    this.#isClosed = true;
    this.unclaimed.forEach((error) => this.fail(error));
    await this.interrupts.close();
    this.#callOffHint?.();
    this.#freeOfStalls?.[Symbol.dispose]();
  }
}

/** Where a command runs. */
export interface CommandOrigin {
  readonly supervisor: Supervisor;
  /** The duty's name if it runs beside others. Its live lines then carry it. */
  readonly label?: string;
  /** Aborts with a `Stopped` when the command must stop. */
  readonly signal: AbortSignal;
  /** Whether the command is part of a clean-up, which only a repeated signal may cut short. */
  readonly isCleanUp?: boolean;
  readonly isService?: boolean;
  readonly cwd: string;
  /** See `ProcessSpec.tag`. */
  readonly tag: string;
  readonly log?: OutputLog;
  onEnd(end: CommandEnd, output?: OutputTail): void;
  /** Gets the failure of a job that was ready. Without it, that fails the whole invocation. */
  readonly onCrash?: (error: unknown) => void;
}

/** Keeps what the commands of a task run print. */
export interface OutputLog {
  readonly text: string;
  /** `bytes` hold no secret. */
  write(bytes: Uint8Array): void;
}

/** How a command has ended. A failure is `forgiven` under `nofail`, and a job is `stopped` when nobody needs it. */
export interface CommandEnd {
  readonly command: string;
  readonly title?: string;
  readonly code: number;
  readonly seconds: number;
  readonly outcome: "passed" | "failed" | "forgiven" | "cancelled" | "stopped" | "dry" | "simulated" | "disowned";
}

/** Gives the end of a command's output, without secrets. */
export type OutputTail = (mostLines: number, mostCharacters: number) => string;
