import { brand } from "./brand.ts";

/** An expected error. Uncaught, it prints its message without a stack and sets the exit code. */
export class DutyError extends Error {
  static {
    brand(this, "DutyError");
  }
  /** The code that duty exits with. */
  readonly exitCode: number;
  /** True once the user has seen all there is to say, so that nothing more is printed. */
  reported = false;

  /** Makes an error that ends the run with `message` and `exitCode`. */
  constructor(message: string, exitCode = 1, options?: ErrorOptions) {
    super(message, options);
    this.name = new.target.name;
    this.exitCode = exitCode;
  }
}

/** Work was stopped from outside, so its end is a consequence and not a failure of its own. */
export class Stopped extends DutyError {
  static {
    brand(this, "Stopped");
  }
  override reported = true;
}

/** Work was stopped because something else failed. */
export class Cancelled extends Stopped {
  constructor(exitCode = 1) {
    super("cancelled", exitCode);
  }
}

export type StopSignal = "SIGHUP" | "SIGINT" | "SIGQUIT" | "SIGTERM" | "SIGBREAK";

export const SIGNALS = {
  SIGHUP: { code: 129, word: "hung up" },
  SIGINT: { code: 130, word: "interrupted" },
  SIGQUIT: { code: 131, word: "quit" },
  SIGTERM: { code: 143, word: "terminated" },
  SIGBREAK: { code: 149, word: "interrupted" },
};

/** duty received a signal. `delivered` says that its commands received it too, as they do from a terminal. */
export class Interrupted extends Stopped {
  static {
    brand(this, "Interrupted");
  }
  constructor(readonly signal: StopSignal, readonly delivered: boolean) {
    super(SIGNALS[signal].word, SIGNALS[signal].code);
  }
}

/** Stands in for `Deno.exit(code)` in a duty, so that clean-ups still run. */
export class Exit extends DutyError {
  static {
    brand(this, "Exit");
  }
  override reported = true;
  /** `handled` says that the exit has taken effect, and this error only unwinds the stack. */
  constructor(code: number, readonly handled = false) {
    super(`exit ${code}`, code);
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** Why the system refused, without the error number, call and path that Deno appends. */
export function reasonOf(error: unknown): string {
  return messageOf(error).split(" (os ")[0];
}

export function isMissing(error: unknown): boolean {
  return error instanceof Deno.errors.NotFound || error instanceof Deno.errors.NotADirectory;
}

export function exitCodeOf(error: unknown): number {
  return error instanceof DutyError ? error.exitCode : 1;
}

/** Puts `subject` before the message of an expected error, as in `docs: port must be …`, and throws it again. */
export function rethrowAbout(subject: string, error: unknown): never {
  if (error instanceof DutyError) error.message = `${subject}: ${error.message}`;
  throw error;
}

export function about<T>(subject: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    rethrowAbout(subject, error);
  }
}

/** As `about`, where any error is the user's mistake, such as a parser's. */
export function blaming<T>(subject: string, action: () => T): T {
  try {
    return action();
  } catch (error) {
    throw new DutyError(`${subject}: ${messageOf(error)}`);
  }
}

/** What `action` returns, or `undefined` if it throws. Nobody sees that error, and its stack would cost more than a stat. */
export function attempt<T>(action: () => T): T | undefined {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return action();
  } catch {
    return undefined;
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}
