import { Interrupted } from "../core/error.ts";
import { ignore, sleep } from "../core/wait.ts";
import { defaultShell, dialectOf } from "../shell/quote.ts";
import type { ResolvedCommand } from "./command.ts";
import { type CommandOutcome, CommandRun } from "./command_run.ts";
import { conclude, reportIsOut } from "./conclude.ts";
import { CommandDisplay } from "./output/display.ts";
import type { RunOptions } from "./options.ts";
import type { Result } from "./result.ts";
import type { CommandOrigin } from "./supervisor.ts";
import { withTitle } from "./title.ts";
import type { Extras } from "./output/wiring.ts";

/** Runs a command to its end, with its retries, and reports it. */
export async function runCommand(
  target: ResolvedCommand,
  given: RunOptions,
  origin: CommandOrigin,
  extras: Extras = {},
): Promise<Result> {
  const options = withTitle(target, given);
  await announce(target, options, origin);
  if (options.dry) return dryResult(target, options, origin);

  const { retries = 0, retryDelay = 0 } = options;
  let attempts = 1;
  let outcome = await attempt(target, options, origin, extras);
  for (; attempts <= retries && deservesRetry(outcome); attempts++) {
    const stop = AbortSignal.any([origin.signal, ...options.signal ? [options.signal] : []]);
    await sleep(retryDelay, stop).catch(ignore);
    if (stop.aborted) break;
    outcome = await attempt(target, options, origin, extras);
  }
  const silent = options.silent || (extras.silentOnSuccess && outcome.result.ok && !outcome.stopReason);
  const remark = attempts > 1 ? `after ${attempts} attempts` : undefined;
  const error = conclude(outcome, { ...options, silent }, origin, remark);
  await reportIsOut(outcome, origin);
  if (origin.signal.reason instanceof Interrupted) throw origin.signal.reason;
  if (error !== undefined) throw error;
  return outcome.result;
}

export function dryResult(target: ResolvedCommand, options: RunOptions, origin: CommandOrigin): Result {
  origin.onEnd({ command: target.text, title: options.title, code: 0, seconds: 0, outcome: "dry" });
  return new CommandRun(target, options, origin).end(0).result;
}

/** What comes before any command: the last check that it may run, and the echo. */
export async function announce(
  target: ResolvedCommand,
  options: RunOptions,
  { supervisor, signal }: CommandOrigin,
): Promise<void> {
  await supervisor.reporter.prepare(options.fmt);
  const warning = typeof target.action === "string" && await warningFor(target.action, options);
  if (warning) supervisor.reporter.noticeOnce(warning);
  signal.throwIfAborted();
  const muted = options.silent || options.hide === true || options.hide === "both";
  if (options.dry || (options.echo && !muted)) supervisor.reporter.echo(options, target.text);
  const forcesColour = options.pty && options.fallback !== false && !options.interactive;
  if (forcesColour && !options.dry && typeof target.action !== "function") {
    supervisor.reporter.noticeOnce("no pty is used; colour is forced instead. Set fallback: false for a real terminal");
  }
}

async function warningFor(script: string, { shell = defaultShell() }: RunOptions): Promise<string | undefined> {
  if (!script.includes("<<") || dialectOf(shell) !== "posix") return undefined;
  const word = (await import("../shell/here_document.ts")).unendedHereDocument(script);
  return word &&
    `warning: no line ends the here-document <<${word}, so the rest of the script is its text. ` +
      `Write ${word} alone on a line, without indentation`;
}

async function attempt(
  target: ResolvedCommand,
  options: RunOptions,
  origin: CommandOrigin,
  extras: Extras,
): Promise<CommandOutcome> {
  // Loaded first: from the moment that the command has Ctrl-C until it starts, nobody would act on one.
  const interactive = options.interactive ? await import("./interactive.ts") : undefined;
  using display = await CommandDisplay.open(target, options, origin, extras);
  const launch = interactive?.keepingCtrlC(target, options, origin) ?? [target, options] as const;
  const commandRun = new CommandRun(...launch, origin, display.extras);
  if (options.signal?.aborted) {
    commandRun.stop({ kind: "aborted", error: options.signal.reason });
    return commandRun.end(1);
  }
  return await display.during(() => commandRun.run().finally(commandRun.limit(options.timeout)));
}

function deservesRetry({ result, stopReason }: CommandOutcome): boolean {
  return stopReason ? stopReason.kind === "timeout" : result.failed;
}
