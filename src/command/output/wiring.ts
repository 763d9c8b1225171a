import { DutyError } from "../../core/error.ts";
import type { ProcessSpec, StreamName } from "../../process/runner.ts";
import { SECRETS } from "../../report/secrets.ts";
import type { RunOptions } from "../options.ts";
import type { CommandOrigin } from "../supervisor.ts";
import type { StreamWatcher } from "./watchers.ts";

/** Where a command's streams lead, as `capture`, `hide`, `pty` and the stream options decide together. */
export interface Wiring {
  readonly output: ProcessSpec["output"];
  readonly stdin: ProcessSpec["stdin"];
  /** What makes up `result.output`. */
  readonly chosen: readonly StreamName[];
  /** What is shown on the terminal as it comes. */
  readonly live: readonly StreamName[];
  readonly hidden: readonly StreamName[];
  /** False under `capture: "none"`. */
  readonly keep: boolean;
  /** Set for `ctx.read`, whose stdout may be a token. */
  readonly isData?: boolean;
}

export const BOTH: readonly StreamName[] = ["stdout", "stderr"];

/** What a kind of command needs of its output, beyond its options. */
export interface Extras {
  /** Sees the output, and unlike the `watchers` option needs no input. */
  readonly observer?: StreamWatcher;
  /** Gets the output as it may be shown, for the progress line. */
  preview?(stream: StreamName, bytes: Uint8Array): void;
  /** The output must pass through duty, even under `capture: "none"`. */
  readonly mustRead?: boolean;
  /** For want of other input it gets a pipe, which ends only with it or with duty. */
  readonly keepsInputOpen?: boolean;
  /** Only a failure is reported. */
  readonly silentOnSuccess?: boolean;
}

export function wire(options: RunOptions, origin: CommandOrigin, extras: Extras): Wiring {
  if (options.interactive) return wireToTerminal(options, extras);
  if (options.disown) return { output: "null", stdin: "null", chosen: [], live: [], hidden: [], keep: false };

  const { capture = true, hide, pty, outStream, errStream } = options;
  const keep = capture !== false && capture !== "none";
  const hidden = BOTH.filter((stream) => hide === true || hide === "both" || (hide && stream.endsWith(hide)));
  const shown = keep && hide === undefined ? [] : BOTH.filter((stream) => !hidden.includes(stream));
  const live = shown.filter((stream) => !(stream === "stdout" ? outStream : errStream));
  const chosen = !pty && (capture === "stdout" || capture === "stderr") ? [capture] : BOTH;

  const apart = !keep || hide !== undefined || chosen !== BOTH || errStream || (outStream && !options.capture);
  const direct = !keep && live.length === 2 && !mustRead(options, origin, extras);
  const piped = apart && !pty ? "separate" : "merged";
  const stdin = extras.keepsInputOpen ? "piped" : inputOf(options);
  return { output: direct ? "inherit" : piped, stdin, chosen, live, hidden, keep, isData: extras.silentOnSuccess };
}

function mustRead(options: RunOptions, { label, isCleanUp, supervisor }: CommandOrigin, extras: Extras): boolean {
  const { formats, terminal: { stdout, stderr } } = supervisor.reporter;
  const isWatched = extras.mustRead || extras.observer !== undefined || !!options.watchers?.length;
  const isRewritten = label !== undefined || SECRETS.reachCommands || formats.guardsStdout(options);
  // A reader that has gone would kill a clean-up that writes to it, and one that has stalled would hold it.
  const needsShelter = !!isCleanUp && !(stdout.isTerminal && stderr.isTerminal);
  return isWatched || isRewritten || needsShelter;
}

function inputOf({ stdin, inStream, watchers }: RunOptions): ProcessSpec["stdin"] {
  if (stdin !== undefined || inStream || watchers?.length) return "piped";
  return inStream === false ? "null" : "inherit";
}

function wireToTerminal(options: RunOptions, extras: Extras): Wiring {
  const { watchers, outStream, errStream, disown } = options;
  const rivals = { watchers: watchers?.length, outStream, errStream, disown, "a sudo password": extras.mustRead };
  const [rival] = Object.entries(rivals).find(([, value]) => value) ?? [];
  if (rival) throw new DutyError(`interactive gives the command the terminal, so it cannot go with ${rival}`);
  return { output: "inherit", stdin: inputOf(options), chosen: BOTH, live: BOTH, hidden: [], keep: false };
}
