import { DutyError, Interrupted, Stopped } from "../core/error.ts";
import { abortable, onAbort } from "../core/wait.ts";
import type { ResolvedCommand } from "./command.ts";
import { conclude, reportIsOut } from "./conclude.ts";
import { type CommandOutcome, CommandRun } from "./command_run.ts";
import { CommandDisplay } from "./output/display.ts";
import { Failure } from "./failure.ts";
import type { RunOptions } from "./options.ts";
import { wantsTerminal } from "./process_spec.ts";
import { type Readiness, readinessOf, type Ready } from "./ready.ts";
import type { Result } from "./result.ts";
import { announce, dryResult } from "./run_command.ts";
import type { CommandOrigin } from "./supervisor.ts";
import { withTitle } from "./title.ts";

/** The options of `ctx.start`. With `ready`, `timeout` limits the wait for it (60 s by default), not the job's life. */
export interface StartOptions extends RunOptions {
  /** What `ctx.start` waits for. */
  ready?: Ready;
}

/** A command that runs in the background. `await using` stops it at the end of the block. */
export interface Job extends AsyncDisposable {
  /** Its process id; 0 in a dry run. */
  readonly pid: number;
  /** The command, as a report shows it. */
  readonly command: string;
  /** Waits for it to end, and resolves or throws as `ctx.run` does. */
  join(): Promise<Result>;
  /** Ends it and all that it started. Being stopped is no failure. */
  stop(): Promise<Result>;
}

/** A job as duty itself sees it. */
export interface ServiceJob extends Job {
  /** Sends keys to it. Only one on a terminal of its own has this. */
  readonly type?: (keys: string) => void;
}

const READY_SECONDS = 60;

/** Makes a wait for a job count among the duty's commands, and gives it the signal that stops those. */
type Track = (wait: (signal: AbortSignal) => Promise<Result>) => Promise<Result>;

/** Starts a job, and waits until it is ready. */
export async function startJob(
  target: ResolvedCommand,
  given: StartOptions,
  origin: CommandOrigin,
  track: Track,
): Promise<Job> {
  // With duty's input, it would take the keyboard from the commands that follow it.
  const options = { inStream: false as const, ...withTitle(target, given) };
  if (typeof target.action === "function") throw new DutyError("ctx.start needs a program, not a function");
  if (options.disown) throw new DutyError("a job cannot be disowned. Use ctx.run");
  if (options.interactive) {
    throw new DutyError("a job runs in the background, so it cannot be interactive. Use ctx.run");
  }
  const readiness = options.ready === undefined ? undefined : readinessOf(options.ready);
  await announce(target, options, origin);
  if (options.dry) return dryJob(dryResult(target, options, origin));
  const obstacle = await readiness?.obstacle();
  if (obstacle) throw new DutyError(`cannot start ${options.title ?? target.text}: ${obstacle}`);
  // Watchers such as esbuild's take the end of their input for the sign to quit.
  const extras = { observer: readiness?.observer, keepsInputOpen: given.inStream === undefined };
  using display = await CommandDisplay.open(target, options, origin, extras);
  return await new RunningJob(target, options, origin, { readiness, track, display }).start();
}

class RunningJob implements ServiceJob {
  readonly command: string;
  readonly type?: ServiceJob["type"];
  readonly #commandRun: CommandRun;
  readonly #readiness?: Readiness;
  readonly #track: Track;
  readonly #display: CommandDisplay;
  #concluded!: Promise<{ result: Result; error: unknown }>;
  #joined = false;

  constructor(
    target: ResolvedCommand,
    private readonly options: RunOptions,
    private readonly origin: CommandOrigin,
    { readiness, track, display }: { readiness?: Readiness; track: Track; display: CommandDisplay },
  ) {
    // A job outlives its duty, and a failure elsewhere must leave it up for the clean-ups. Only a signal stops it early.
    const { first } = origin.supervisor.interrupts;
    const signal = first.aborted ? origin.signal : first;
    this.command = target.text;
    this.#commandRun = new CommandRun(target, options, { ...origin, signal }, display.extras);
    if (wantsTerminal(options) && display.extras.keepsInputOpen && options.stdin === undefined) {
      this.type = (keys) => this.#commandRun.type(keys);
    }
    this.#readiness = readiness;
    this.#track = track;
    this.#display = display;
  }

  get pid(): number {
    return this.#commandRun.pid ?? 0;
  }

  async start(): Promise<Job> {
    const { options, origin } = this;
    const [commandRun, readiness] = [this.#commandRun, this.#readiness];
    const started = Promise.withResolvers<void>();
    const ended = new AbortController();
    const outcome = this.#display.during(() => commandRun.run(started.resolve).finally(() => ended.abort()));
    const liftLimit = commandRun.limit(options.timeout ?? (readiness && READY_SECONDS));
    onAbort(ended.signal, liftLimit);

    const up = started.promise.then(() => readiness?.reached(ended.signal));
    await abortable(Promise.race([up, outcome]), origin.signal).catch((error) => {
      if (error instanceof Stopped) commandRun.stop({ kind: "stopped", error });
      return outcome;
    });
    if (commandRun.isStopped || (readiness && ended.signal.aborted)) {
      await this.#endOrphans(await outcome);
      const error = this.#failToStart(await outcome);
      await reportIsOut(await outcome, origin);
      throw error;
    }
    if (readiness) {
      liftLimit();
      origin.supervisor.reporter.passed(options, this.command);
    }
    this.#concluded = outcome.then(async (end) => {
      await this.#endOrphans(end);
      const error = this.#conclude(end);
      await reportIsOut(end, origin);
      return { result: end.result, error };
    });
    origin.supervisor.jobs.add(this);
    await reportIsOut({}, origin);
    return this;
  }

  join(): Promise<Result> {
    this.#joined = true;
    return this.#track(async (signal) => {
      const { result, error } = await abortable(this.#concluded, signal);
      this.origin.supervisor.unclaimed.delete(error);
      if (error !== undefined) throw error;
      return result;
    });
  }

  async stop(): Promise<Result> {
    if (this.origin.supervisor.jobs.has(this)) this.#commandRun.stop({ kind: "dismissed" });
    return (await this.#concluded).result;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }

  /** What a crashed server has started would keep its port. */
  async #endOrphans({ stopReason, result }: CommandOutcome): Promise<void> {
    if (this.origin.isService && !stopReason && result.failed) await this.#commandRun.endOrphans();
  }

  /** Even exit code 0 is a failure here, and `nofail` cannot give the duty the service that it waits for. */
  #failToStart(outcome: CommandOutcome): unknown {
    const options = { ...this.options, nofail: false };
    const { stopReason, result } = outcome;
    if (stopReason) {
      return conclude(outcome, options, this.origin, stopReason.kind === "timeout" ? "before it was ready" : undefined);
    }
    const remark = "exited before it was ready";
    const error = Object.assign(new Failure(`${options.title ?? result.command}: ${remark}`, result), {
      reported: true,
    });
    return conclude({ ...outcome, stopReason: { kind: "error", error } }, options, this.origin, remark);
  }

  #conclude(outcome: CommandOutcome): unknown {
    const { supervisor } = this.origin;
    supervisor.jobs.delete(this);
    const hasFailed = outcome.stopReason ? outcome.stopReason.kind === "error" : outcome.result.failed;
    // A service was reported when it became ready, and is mentioned again only if it fails.
    const isQuiet = (this.#readiness && !hasFailed) || this.#isEndedByUser(outcome);
    const error = conclude(outcome, isQuiet ? { ...this.options, silent: true } : this.options, this.origin);
    if (isQuiet) return undefined;
    if (error === undefined || this.#joined) return error;
    if (this.#readiness) (this.origin.onCrash ?? supervisor.fail)(error);
    else supervisor.unclaimed.add(error);
    return error;
  }

  /** Ctrl-C is the usual way to end a service, and no failure to the one who has pressed it. */
  #isEndedByUser({ stopReason }: CommandOutcome): boolean {
    const { isService, supervisor: { reporter } } = this.origin;
    const isInterrupt = stopReason?.kind === "stopped" && stopReason.error instanceof Interrupted;
    return !!isService && isInterrupt && reporter.terminal.stdout.isTerminal;
  }
}

function dryJob(result: Result): Job {
  const end = () => Promise.resolve(result);
  return { pid: 0, command: result.command, join: end, stop: end, [Symbol.asyncDispose]: () => Promise.resolve() };
}
