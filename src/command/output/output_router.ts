import { Cancelled } from "../../core/error.ts";
import type { StreamName } from "../../process/runner.ts";
import type { LiveOutput } from "../../report/live.ts";
import type { CapturedOutput } from "./captured_output.ts";
import { type Decoder, decoderFor } from "./encoding.ts";
import { WriteQueue } from "../../report/terminal/write_queue.ts";
import type { OutputStream, RunOptions } from "../options.ts";
import { PrintableOutput } from "./printable_output.ts";
import type { CommandOrigin } from "../supervisor.ts";
import type { StreamWatcher } from "./watchers.ts";
import { BOTH, type Extras, type Wiring } from "./wiring.ts";

const SIGPIPE_CODE = 141;
const NOT_LOGGED = "duty: a command had the terminal to itself, so its output is not in this log\n";

/** What a command run offers its output to. */
interface Receivers {
  readonly captured: CapturedOutput;
  readonly extras: Extras;
  respond(text: string): void;
  /** Called with whatever a watcher or a stream throws. */
  fail(error: unknown): void;
}

/** Passes each piece of a command's output to all who want it: the capture, watchers, streams and the terminal. */
export class OutputRouter {
  readonly #decoders: Partial<Record<StreamName, Decoder>> = {};
  readonly #printable: PrintableOutput;
  readonly #watchers: readonly StreamWatcher[];
  /** For `outStream` and `errStream`, which may be one and the same. */
  readonly #forwarded = new WriteQueue();

  private constructor(
    private readonly options: RunOptions,
    private readonly wiring: Wiring,
    private readonly to: Receivers & { live?: LiveOutput },
    private readonly origin: CommandOrigin,
  ) {
    const isText = origin.label !== undefined || origin.supervisor.reporter.terminal.stdout.isTerminal;
    this.#printable = new PrintableOutput(to.captured.encoding, { isText });
    this.#watchers = [...options.watchers ?? [], ...to.extras.observer ? [to.extras.observer] : []];
  }

  static async open(options: RunOptions, wiring: Wiring, origin: CommandOrigin, to: Receivers): Promise<OutputRouter> {
    const { formats } = origin.supervisor.reporter;
    const showsLive = options.echoStdin || (wiring.live.length > 0 && wiring.output !== "inherit");
    const live = showsLive ? await formats.live(options, origin.label) : undefined;
    if (wiring.output === "inherit") origin.log?.write(new TextEncoder().encode(NOT_LOGGED));
    return new OutputRouter(options, wiring, { ...to, live }, origin);
  }

  /** Returns a promise if the terminal or a stream needs time for it. */
  take(stream: StreamName, bytes: Uint8Array): void | Promise<void> {
    if (this.wiring.keep) this.to.captured.add(stream, bytes);
    const isShown = this.wiring.live.includes(stream) || this.to.extras.preview || this.origin.log;
    const shown = isShown ? this.#show(stream, this.#printable.push(stream, bytes)) : undefined;
    try {
      if (this.#watchers.length > 0) this.#watch(stream, bytes);
    } catch (error) {
      this.to.fail(error);
    }
    const target = stream === "stdout" ? this.options.outStream : this.options.errStream;
    return target ? this.#forward(target, bytes) : shown;
  }

  /** Shows a copy of the command's input. */
  echo(bytes: Uint8Array): void {
    if (this.options.outStream) this.#forward(this.options.outStream, bytes);
    else this.to.live?.write("stdout", this.#printable.push("stdin", bytes));
  }

  /** Passes on what is left. Once `stopped` has aborted, a stream that has stalled is given up. */
  async end(stopped: AbortSignal): Promise<void> {
    this.to.live?.write("stdout", this.#printable.end("stdin"));
    for (const stream of BOTH) this.#show(stream, this.#printable.end(stream));
    this.to.live?.end();
    await this.#forwarded.written(stopped);
  }

  #forward(target: OutputStream, bytes: Uint8Array): Promise<void> {
    return this.#forwarded.inTurn(async () => {
      if (this.#forwarded.isStalled) return;
      await writeAll(target, bytes).catch(this.to.fail);
      if (!this.#forwarded.isStalled) this.#forwarded.noteMove();
    });
  }

  #show(stream: StreamName, bytes: Uint8Array): Promise<void> | undefined {
    const { extras, live, fail } = this.to;
    const { terminal, stopWaiting } = this.origin.supervisor.reporter;
    if (bytes.length === 0) return undefined;
    if (!(this.wiring.isData && stream === "stdout")) {
      extras.preview?.(stream, bytes);
      this.origin.log?.write(bytes);
    }
    const isGivenUp = stopWaiting.aborted && terminal.isStalled && terminal.isBackedUp;
    if (!this.wiring.live.includes(stream) || isGivenUp) return undefined;
    live?.write(stream, bytes)?.then(() => {
      const { closed, failure } = terminal[stream];
      if (closed && !this.origin.isCleanUp) fail(new Cancelled(failure === undefined ? SIGPIPE_CODE : 1));
    });
    return terminal.isBackedUp ? terminal.written(stopWaiting) : undefined;
  }

  #watch(stream: StreamName, bytes: Uint8Array): void {
    this.#decoders[stream] ??= decoderFor(this.to.captured.encoding);
    const text = this.#decoders[stream].decode(bytes, { stream: true });
    if (text === "") return;
    for (const watcher of this.#watchers) {
      const answer = watcher.submit(text, { stream, command: this }) ?? [];
      for (const response of typeof answer === "string" ? [answer] : answer) this.to.respond(response);
    }
  }
}

async function writeAll(target: OutputStream, bytes: Uint8Array): Promise<void> {
  if ("getWriter" in target) {
    // Locked only for the call, so that both streams and several commands can share one target.
    const writer = target.getWriter();
    const written = writer.write(bytes);
    writer.releaseLock();
    return await written;
  }
  const written = await target.write(bytes);
  if (typeof written === "number" && written > 0 && written < bytes.length) {
    await writeAll(target, bytes.subarray(written));
  }
}
