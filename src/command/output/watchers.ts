import { blaming } from "../../core/error.ts";
import { checkValue, COUNT, shape, STRING } from "../../core/shape.ts";
import type { StreamName } from "../../process/runner.ts";
import { WatcherError } from "../failure.ts";

/** Where a piece of output came from. */
export interface OutputSource {
  /** The stream it was written to. */
  readonly stream: StreamName;
  /** The same object for all output of one command: a key for a watcher that serves several. */
  readonly command: object;
}

/** Reads a command's output as it comes, and may answer it. */
export interface StreamWatcher {
  /** Gets each piece of output once. What it returns is written to the command's input. A throw stops the command. */
  submit(text: string, source: OutputSource): Iterable<string> | string | void;
}

/** What a {@linkcode Responder} looks for, and what it answers. */
export interface ResponderOptions {
  /** The prompt. A string is read as a regular expression. */
  pattern: string | RegExp;
  /** The answer, with its own line break. */
  response: string;
  /** How often to answer one command. If the prompt comes once more, the command fails. No limit by default. */
  limit?: number;
}

/** Stands for the one command of someone who calls `submit` with text alone. */
const ONLY_SOURCE: OutputSource = { stream: "stdout", command: {} };

/** How far back a match may begin. Looking no further keeps the time linear in the size of the output. */
const LOOK_BACK = 4096;

/** Finds a pattern in text that arrives in pieces, each match once. */
export class StreamPattern {
  readonly #pattern: RegExp;
  readonly #unmatched = new WeakMap<object, Partial<Record<StreamName, { text: string; done: number }>>>();

  constructor(name: string, pattern: string | RegExp) {
    checkValue(name, pattern, shape("a RegExp or a string", (it) => it instanceof RegExp || typeof it === "string"));
    const flags = typeof pattern === "string" ? "gs" : `g${pattern.flags.replace(/[gy]/g, "")}`;
    this.#pattern = blaming(name, () => new RegExp(pattern, flags));
  }

  /** How many matches `text` completes. */
  count(text: string, { command, stream }: OutputSource): number {
    const streams = this.#unmatched.get(command) ?? {};
    const window = (streams[stream]?.text ?? "") + text;
    let done = streams[stream]?.done ?? 0;
    this.#pattern.lastIndex = done;
    let count = 0;
    for (const match of window.matchAll(this.#pattern)) {
      if (match[0] === "") continue;
      count++;
      done = match.index + match[0].length;
    }
    done = Math.max(done, window.length - LOOK_BACK);
    // One character that is done with stays, for `^` and `\b` to see.
    const cut = Math.max(0, done - 1);
    streams[stream] = { text: window.slice(cut), done: done - cut };
    this.#unmatched.set(command, streams);
    return count;
  }
}

/**
 * Answers a prompt each time it appears.
 *
 * ```ts
 * import { duty, Responder } from "@x/duty";
 *
 * const yes = new Responder({ pattern: /Continue\? \[y\/N\]/, response: "y\n" });
 * export const migrate = duty((ctx) => ctx.run("./migrate", { watchers: [yes] }));
 * ```
 */
export class Responder implements StreamWatcher {
  readonly #pattern: StreamPattern;
  readonly #options: ResponderOptions;
  readonly #answers = new WeakMap<object, number>();

  /** Makes a responder, which may serve any number of commands. */
  constructor(options: ResponderOptions) {
    checkValue("response", options?.response, STRING);
    if (options.limit !== undefined) checkValue("limit", options.limit, COUNT);
    this.#pattern = new StreamPattern("pattern", options.pattern);
    this.#options = { ...options };
  }

  /** Returns the response once for each match that `text` completes, or throws a `WatcherError` past the limit. */
  submit(text: string, source: OutputSource = ONLY_SOURCE): string[] {
    const { pattern, response, limit = Infinity } = this.#options;
    const matches = this.#pattern.count(text, source);
    const answers = (this.#answers.get(source.command) ?? 0) + matches;
    this.#answers.set(source.command, answers);
    if (matches > 0 && answers > limit) throw new WatcherError(`${pattern} came again, past the limit of ${limit}`);
    return Array(matches).fill(response);
  }
}

/** A {@linkcode Responder} that stops the command if `sentinel` appears after it has answered. */
export class FailingResponder extends Responder {
  readonly #sentinel: StreamPattern;
  readonly #answered = new WeakSet<object>();
  readonly #message: string;

  /** A string `sentinel` is read as a regular expression. */
  constructor(options: ResponderOptions & { sentinel: string | RegExp }) {
    super(options);
    this.#sentinel = new StreamPattern("sentinel", options.sentinel);
    this.#message = `the response to ${options.pattern} was rejected`;
  }

  /** Answers as a `Responder` does, or throws a `WatcherError`. */
  override submit(text: string, source: OutputSource = ONLY_SOURCE): string[] {
    const rejected = this.#sentinel.count(text, source) > 0;
    if (rejected && this.#answered.has(source.command)) throw new WatcherError(this.#message);
    const responses = super.submit(text, source);
    if (responses.length > 0) this.#answered.add(source.command);
    return responses;
  }
}
