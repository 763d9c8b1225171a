import { DutyError, Stopped } from "../core/error.ts";
import { abortable, after, ignore } from "../core/wait.ts";
import type { Target } from "./command.ts";
import { conclude } from "./conclude.ts";
import { type Ending, Execution } from "./execution.ts";
import { Failure } from "./failure.ts";
import type { RunOptions } from "./options.ts";
import { readinessOf, type Ready } from "./ready.ts";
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

/** Starts a job and waits until it is ready. `track` counts a `join` as one of the duty's commands. */
export async function startJob(
  target: Target,
  options: RunOptions,
  site: Site,
  { ready, track }: { ready?: Ready; track<T>(join: (signal: AbortSignal) => Promise<T>): Promise<T> },
): Promise<Job> {
  if (typeof target.action === "function") throw new DutyError("ctx.start needs a program, not a function");
  if (options.disown) throw new DutyError("a job cannot be disowned. Use ctx.run");
  const readiness = ready === undefined ? undefined : readinessOf(ready);
  await announce(target, options, site);
  if (options.dry) return dryJob(new Execution(target, options, site).end(0).result);
  const obstacle = await readiness?.obstacle();
  if (obstacle) throw new DutyError(`cannot start ${options.title ?? target.text}: ${obstacle}`);

  const { session } = site;
  session.interrupts.source.guard();
  // A job outlives its duty, and a failure elsewhere must leave it up for the clean-ups. Only a signal stops it early.
  const signal = session.interrupts.first.aborted ? site.signal : session.interrupts.first;
  // It would take the keyboard from the commands that follow it.
  const execution = new Execution(target, { inStream: false, ...options }, { ...site, signal }, readiness);
  const started = Promise.withResolvers<void>();
  const ending = execution.run(started.resolve);
  const seconds = options.timeout ?? (readiness && READY_SECONDS);
  const callOff = seconds ? after(seconds, () => execution.stop({ kind: "timeout", seconds })) : ignore;
  const ended = new AbortController();
  ending.catch(ignore).finally(() => (callOff(), ended.abort()));

  const up = started.promise.then(() => readiness?.reached(ended.signal));
  {
    using _ = await showProgress(execution, target, options, site);
    await abortable(Promise.race([up, ending]), site.signal).catch((error) => {
      if (error instanceof Stopped && !signal.aborted) execution.stop({ kind: "stopped", error });
      return ending;
    });
  }
  if (execution.isCut || (readiness && ended.signal.aborted)) throw failedToStart(await ending, options, site);
  if (readiness) {
    callOff();
    session.reporter.passed(options, target.text);
  }
  return supervise(execution, ending, { options, site, isService: !!readiness, track });
}

function failedToStart(ending: Ending, options: RunOptions, site: Site): unknown {
  const remark = ending.cut && ending.cut.kind !== "timeout" ? undefined : "before it was ready";
  const early = new Failure(`${options.title ?? ending.result.command}: exited ${remark}`, ending.result);
  // Even exit code 0 is a failure here, and `nofail` cannot give the duty the service that it waits for.
  const cut = ending.cut ?? (ending.result.ok ? { kind: "error", error: early } as const : undefined);
  early.reported = true;
  return conclude({ ...ending, cut }, { ...options, nofail: false }, site, ending.cut ? remark : `exited ${remark}`);
}

function supervise(
  execution: Execution,
  ending: Promise<Ending>,
  { options, site, isService, track }: {
    options: RunOptions;
    site: Site;
    isService: boolean;
    track<T>(join: (signal: AbortSignal) => Promise<T>): Promise<T>;
  },
): Job {
  const { session } = site;
  let joined = false;
  const concluded = ending.then((end) => {
    session.jobs.delete(job);
    // A service was reported when it became ready, and is mentioned again only if it fails.
    const isRoutine = end.cut ? end.cut.kind === "dismissed" || end.cut.kind === "stopped" : end.result.ok;
    const error = isService && isRoutine ? undefined : conclude(end, options, site);
    if (error !== undefined && !joined) isService ? session.fail(error) : session.unclaimed.add(error);
    return { result: end.result, error };
  });
  const stop = async () => {
    if (session.jobs.has(job)) execution.stop({ kind: "dismissed" });
    return (await concluded).result;
  };
  const join = () => {
    joined = true;
    return track(async (signal) => {
      const { result, error } = await abortable(concluded, signal);
      session.unclaimed.delete(error);
      if (error !== undefined) throw error;
      return result;
    });
  };
  const job: Job = { pid: execution.pid ?? 0, join, stop, [Symbol.asyncDispose]: () => stop().then(ignore) };
  session.jobs.add(job);
  return job;
}

function dryJob(result: Result): Job {
  const end = () => Promise.resolve(result);
  return { pid: 0, join: end, stop: end, [Symbol.asyncDispose]: () => Promise.resolve() };
}
