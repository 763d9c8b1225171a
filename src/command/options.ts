import { DutyError } from "../core/error.ts";
import * as is from "../core/shape.ts";
import { unknown } from "../core/suggest.ts";
import type { Runner } from "../process/runner.ts";
import { Script, type ShellScript } from "../shell/sh.ts";
import { canonicalEncoding } from "./output/encoding.ts";
import { CommandResult, type Result } from "./result.ts";
import type { StreamWatcher } from "./output/watchers.ts";

/** Which output is kept. `true` is `"both"` and `false` is `"none"`. */
export type Capture = "both" | "stdout" | "stderr" | "none" | boolean;

/** Which output is not shown live. `true` is `"both"`. */
export type Hide = "stdout" | "out" | "stderr" | "err" | "both" | boolean | null;

/** Somewhere to send output: a web stream, or anything with `write` such as an open file. */
export type OutputStream = WritableStream<Uint8Array> | { write(bytes: Uint8Array): unknown };

/** How a command runs and is reported. Times are in seconds. */
export interface RunOptions {
  /** Arguments for a function. */
  args?: readonly unknown[];
  /** An object that a function gets as its last argument. */
  kwargs?: Readonly<Record<string, unknown>>;
  /** The command's number in the `tap` format. By default commands are counted. */
  number?: number;
  /** `"both"` (default) is one stream; `"stdout"` and `"stderr"` keep them apart; `"none"` gives the terminal. */
  capture?: Capture;
  /** What the report calls the command. */
  title?: string;
  /** `"pretty"` (default), `"tap"` or `"custom=TEMPLATE"`. */
  fmt?: "pretty" | "tap" | `custom=${string}`;
  /** Asks for a terminal. See `fallback`. */
  pty?: boolean;
  /** Whether a terminal shows a progress line. On by default. */
  progress?: boolean;
  /** Goes on after an exit code other than 0. */
  nofail?: boolean;
  /** Leaves the output out of the report, even after a failure. */
  quiet?: boolean;
  /** Prints no report. */
  silent?: boolean;
  /** The command's whole input. */
  stdin?: string | Uint8Array | Result;
  /** The folder to run in, relative to `ctx.cwd`. */
  workdir?: string;
  /** The command line that the report shows in place of the real one. */
  command?: string;
  /** `false` keeps command-line flags from changing these options. */
  allowOverrides?: boolean;
  /** The same as `nofail`. */
  warn?: boolean;
  /** Captures both streams apart, and shows live whatever is not hidden. */
  hide?: Hide;
  /** Prints the command before it runs. */
  echo?: boolean;
  /** How `echo` prints; `{command}` stands for the command. */
  echoFormat?: string;
  /** Copies `stdin` or `inStream` to the output as it is sent. */
  echoStdin?: boolean;
  /** Prints the command and runs nothing. */
  dry?: boolean;
  /** Variables to set; `undefined` removes one. Layers of options add up. */
  env?: Readonly<Record<string, string | number | boolean | undefined>>;
  /** Makes `env` the whole environment. */
  replaceEnv?: boolean;
  /** The shell for a string. `/bin/sh` by default, and `COMSPEC` on Windows. */
  shell?: string;
  /** The encoding of the command's text. UTF-8 by default. */
  encoding?: string;
  /** Ends the command and all that it started after this long. 0 is no limit. */
  timeout?: number;
  /** Read the output as it comes, and may answer it. */
  watchers?: readonly StreamWatcher[];
  /** With `pty`: `true` (default) forces colour on a pipe, `false` insists on a real terminal. */
  fallback?: boolean;
  /** Starts the command and lets go of it, so that it can outlive duty. */
  disown?: boolean;
  /** A stream to use as input, or `false` for none. */
  inStream?: ReadableStream<Uint8Array> | ReadableStream<string> | { readable: ReadableStream<Uint8Array> } | false;
  /** Gets standard output as it comes, in place of the terminal. */
  outStream?: OutputStream;
  /** Gets standard error as it comes, in place of the terminal. */
  errStream?: OutputStream;
  /** How many more times to try after a failure or a timeout. */
  retries?: number;
  /** The pause before each retry. */
  retryDelay?: number;
  /** Ends the command when it aborts. */
  signal?: AbortSignal;
  /** How many bytes of a stream to keep. Past it only the tail stays. 256 MiB by default. */
  maxOutput?: number;
  /** Gives the command the terminal and its Ctrl-C. duty goes by its exit code. */
  interactive?: boolean;
  /** Shell code that must succeed first, in the same shell, such as `. venv/bin/activate`. Layers of options add up. */
  prefix?: string | ShellScript | readonly (string | ShellScript)[];
  /** Names of variables whose values duty prints as `***`. `*` is a wildcard. Layers of options add up. */
  secrets?: readonly string[];
  /** What starts the command. A `LocalRunner` by default. */
  runner?: Runner;
}

const OUTPUT_STREAM = is.shape(
  "a WritableStream or an object with write()",
  (value) => is.hasMethod(value, "getWriter") || is.hasMethod(value, "write"),
);

export const RUN_OPTIONS: Readonly<Record<keyof RunOptions, is.Shape>> = {
  args: is.shape("a list", Array.isArray),
  kwargs: is.OBJECT,
  number: is.COUNT,
  capture: is.oneOf("both", "stdout", "stderr", "none", true, false),
  title: is.STRING,
  fmt: is.shape("a string", isFormat),
  pty: is.BOOLEAN,
  progress: is.BOOLEAN,
  nofail: is.BOOLEAN,
  quiet: is.BOOLEAN,
  silent: is.BOOLEAN,
  stdin: is.shape(
    "text, bytes or a Result",
    (value) => typeof value === "string" || value instanceof Uint8Array || value instanceof CommandResult,
  ),
  workdir: is.STRING,
  command: is.STRING,
  allowOverrides: is.BOOLEAN,
  warn: is.BOOLEAN,
  hide: is.oneOf("stdout", "out", "stderr", "err", "both", true, false, null),
  echo: is.BOOLEAN,
  echoFormat: is.STRING,
  echoStdin: is.BOOLEAN,
  dry: is.BOOLEAN,
  env: is.shape(
    "an object of strings",
    (value) => is.isPlainObject(value) && Object.values(value).every((item) => Object(item) !== item && item !== null),
  ),
  replaceEnv: is.BOOLEAN,
  shell: is.STRING,
  encoding: is.shape("a known encoding", (value) => typeof value === "string" && !!canonicalEncoding(value)),
  timeout: is.SECONDS,
  watchers: is.listOf("a list of watchers", (item) => is.hasMethod(item, "submit")),
  fallback: is.BOOLEAN,
  disown: is.BOOLEAN,
  inStream: is.shape(
    "a ReadableStream, an open file or false",
    (value) => value === false || is.hasMethod(value, "getReader") || "readable" in Object(value),
  ),
  outStream: OUTPUT_STREAM,
  errStream: OUTPUT_STREAM,
  retries: is.COUNT,
  retryDelay: is.SECONDS,
  signal: is.shape("an AbortSignal", (value) => value instanceof AbortSignal),
  maxOutput: is.shape("a number of bytes above 0", (value) => typeof value === "number" && value >= 1),
  interactive: is.BOOLEAN,
  prefix: is.shape(
    "shell code",
    (value) => [value].flat().every((it) => typeof it === "string" || it instanceof Script),
  ),
  secrets: is.listOf("a list of variables' names", is.STRING.test),
  runner: is.shape("a Runner", (value) => is.hasMethod(value, "start")),
};

function isFormat(value: unknown): boolean {
  if (typeof value !== "string") return false;
  if (value === "pretty" || value === "tap" || value.startsWith("custom=")) return true;
  const message = unknown("format", value, ["pretty", "tap"]);
  throw new DutyError(message.endsWith("?") ? message : `${message}. Use pretty, tap or custom=TEMPLATE`);
}
