import { DutyError, Stopped } from "../core/error.ts";
import { abortable, ignore } from "../core/wait.ts";
import type { Target } from "./command.ts";
import { conclude } from "./conclude.ts";
import { type Ending, Execution } from "./execution.ts";
import { Failure } from "./failure.ts";
import type { RunOptions } from "./options.ts";
import { type Readiness, readinessOf, type Ready } from "./ready.ts";
import type { Result } from "./result.ts";
import { announce, showProgress } from "./run_command.ts";
import type { Site } from "./session.ts";

/** The options of `ctx.start`. With `ready`, `timeout` limits the wait for it (60 s by default), not the job's life. */
export interface StartOptions extends RunOptions {
  /** What `ctx.start` waits for. */
  ready?: Ready;
}

/** A command that runs in the background. `await using` stops it at the end of the block. */
export interface Job extends AsyncDisposable {
  /** Its process id; 0 in a dry run. */
  readonly pid: number;
  /** Waits for it to end, and resolves or throws as `ctx.run` does. */
  join(): Promise<Result>;
  /** Ends it and all that it started. Being stopped is no failure. */
  stop(): Promise<Result>;
}

const READY_SECONDS = 60;

/** Makes a wait for a job count among the duty's commands, and gives it the signal that stops those. */
type Track = (wait: (signal: AbortSignal) => Promise<Result>) => Promise<Result>;

/** Starts a job, and waits until it is ready. */
export async function startJob(target: Target, options: StartOptions, site: Site, track: Track): Promise<Job> {
  if (typeof target.action === "function") throw new DutyError("ctx.start needs a program, not a function");
  if (options.disown) throw new DutyError("a job cannot be disowned. Use ctx.run");
  const readiness = options.ready === undefined ? undefined : readinessOf(options.ready);
  await announce(target, options, site);
  if (options.dry) return dryJob(new Execution(target, options, site).end(0).result);
  const obstacle = await readiness?.obstacle();
  if (obstacle) throw new DutyError(`cannot start ${options.title ?? target.text}: ${obstacle}`);
  return await new RunningJob(target, options, site, { readiness, track }).start();
}

class RunningJob implements Job {
  readonly #execution: Execution;
  readonly #readiness?: Readiness;
  readonly #track: Track;
  #concluded!: Promise<{ result: Result; error: unknown }>;
  #joined = false;

  constructor(
    private readonly target: Target,
    private readonly options: RunOptions,
    private readonly site: Site,
    { readiness, track }: { readiness?: Readiness; track: Track },
  ) {
    // A job outlives its duty, and a failure elsewhere must leave it up for the clean-ups. Only a signal stops it early.
    const { first } = site.session.interrupts;
    const signal = first.aborted ? site.signal : first;
    // With input, it would take the keyboard from the commands that follow it.
    this.#execution = new Execution(target, { inStream: false, ...options }, { ...site, signal }, readiness);
    this.#readiness = readiness;
    this.#track = track;
  }

  get pid(): number {
    return this.#execution.pid ?? 0;
  }

  async start(): Promise<Job> {
    const { target, options, site } = this;
    const [execution, readiness] = [this.#execution, this.#readiness];
    site.session.interrupts.source.guard();
    using _ = await showProgress(execution, target, options, site);
    const started = Promise.withResolvers<void>();
    const ending = execution.run(started.resolve);
    const callOff = execution.limit(options.timeout ?? (readiness && READY_SECONDS));
    const ended = new AbortController();
    ending.catch(ignore).finally(() => (callOff(), ended.abort()));

    const up = started.promise.then(() => readiness?.reached(ended.signal));
    await abortable(Promise.race([up, ending]), site.signal).catch((error) => {
      if (error instanceof Stopped) execution.stop({ kind: "stopped", error });
      return ending;
    });
    if (execution.isCut || (readiness && ended.signal.aborted)) throw this.#failToStart(await ending);
    if (readiness) callOff(), site.session.reporter.passed(options, target.text);
    this.#concluded = ending.then((end) => ({ result: end.result, error: this.#conclude(end) }));
    site.session.jobs.add(this);
    return this;
  }

  join(): Promise<Result> {
    this.#joined = true;
    return this.#track(async (signal) => {
      const { result, error } = await abortable(this.#concluded, signal);
      this.site.session.unclaimed.delete(error);
      if (error !== undefined) throw error;
      return result;
    });
  }

  async stop(): Promise<Result> {
    if (this.site.session.jobs.has(this)) this.#execution.stop({ kind: "dismissed" });
    return (await this.#concluded).result;
  }

  async [Symbol.asyncDispose](): Promise<void> {
    await this.stop();
  }

  /** Even exit code 0 is a failure here, and `nofail` cannot give the duty the service that it waits for. */
  #failToStart(ending: Ending): unknown {
    const options = { ...this.options, nofail: false };
    const { cut, result } = ending;
    if (cut) return conclude(ending, options, this.site, cut.kind === "timeout" ? "before it was ready" : undefined);
    const remark = "exited before it was ready";
    const error = Object.assign(new Failure(`${options.title ?? result.command}: ${remark}`, result), {
      reported: true,
    });
    return conclude({ ...ending, cut: { kind: "error", error } }, options, this.site, remark);
  }

  #conclude(ending: Ending): unknown {
    const { session } = this.site;
    session.jobs.delete(this);
    // A service was reported when it became ready, and is mentioned again only if it fails.
    if (this.#readiness && (ending.cut ? ending.cut.kind !== "error" : ending.result.ok)) return undefined;
    const error = conclude(ending, this.options, this.site);
    if (error === undefined || this.#joined) return error;
    if (this.#readiness) session.fail(error);
    else session.unclaimed.add(error);
    return error;
  }
}

function dryJob(result: Result): Job {
  const end = () => Promise.resolve(result);
  return { pid: 0, join: end, stop: end, [Symbol.asyncDispose]: () => Promise.resolve() };
}
