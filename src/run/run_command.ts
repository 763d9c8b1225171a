import { Interrupted } from "../core/error.ts";
import { ignore, sleep } from "../core/wait.ts";
import type { Target } from "./command.ts";
import { conclude } from "./conclude.ts";
import { type Ending, Execution, type Extras } from "./execution.ts";
import type { RunOptions } from "./options.ts";
import type { Result } from "./result.ts";
import type { Site } from "./session.ts";

/** Runs a command to its end, with its retries, and reports it. */
export async function runCommand(target: Target, options: RunOptions, site: Site, extras?: Extras): Promise<Result> {
  await announce(target, options, site);
  if (options.dry) return new Execution(target, options, site).end(0).result;

  const { retries = 0, retryDelay = 0 } = options;
  let attempts = 1;
  let ending = await attempt(target, options, site, extras);
  for (; attempts <= retries && deservesRetry(ending); attempts++) {
    const stop = AbortSignal.any([site.signal, ...options.signal ? [options.signal] : []]);
    await sleep(retryDelay, stop).catch(ignore);
    if (stop.aborted) break;
    ending = await attempt(target, options, site, extras);
  }
  const error = conclude(ending, options, site, attempts > 1 ? `after ${attempts} attempts` : undefined);
  if (site.signal.reason instanceof Interrupted) throw site.signal.reason;
  if (error !== undefined) throw error;
  return ending.result;
}

/** What comes before any command: the last check that it may run, and the echo. */
export async function announce(target: Target, options: RunOptions, { session, signal }: Site): Promise<void> {
  await session.reporter.prepare(options.fmt);
  signal.throwIfAborted();
  const muted = options.silent || options.hide === true || options.hide === "both";
  if (options.dry || (options.echo && !muted)) session.reporter.echo(options, target.text);
  if (options.pty && options.fallback !== false && !options.dry && typeof target.action !== "function") {
    session.reporter.noticeOnce("no pty is used; colour is forced instead. Set fallback: false for a real terminal");
  }
}

async function attempt(target: Target, options: RunOptions, site: Site, extras?: Extras): Promise<Ending> {
  const execution = new Execution(target, options, site, extras);
  if (options.signal?.aborted) {
    execution.stop({ kind: "aborted", error: options.signal.reason });
    return execution.end(1);
  }
  using _ = await showProgress(execution, target, options, site);
  return await execution.run().finally(execution.limit(options.timeout));
}

/** Shows a progress line, or takes all of them away while the command writes to the terminal itself. */
export function showProgress(
  { wiring }: Execution,
  { text }: Target,
  options: RunOptions,
  { session: { reporter }, label }: Site,
): Promise<Disposable | undefined> | Disposable {
  if (wiring.live.length > 0 && label === undefined) return reporter.pauseProgress();
  return reporter.progress(options, text, label);
}

function deservesRetry({ result, cut }: Ending): boolean {
  return cut ? cut.kind === "timeout" : result.failed;
}
