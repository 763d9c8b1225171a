import { DutyError, Interrupted, Stopped } from "../core/error.ts";
import { resolve, stat } from "../core/path.ts";
import { after, ignore, onAbort } from "../core/wait.ts";
import { applied } from "../process/environment.ts";
import { CannotStart, LocalRunner } from "../process/local_runner.ts";
import { defaultShell } from "../process/quote.ts";
import type { ProcessSpec, RunningProcess, StopRequest } from "../process/runner.ts";
import { Captured } from "./captured.ts";
import type { Target } from "./command.ts";
import { canonicalEncoding, encode } from "./encoding.ts";
import { Input } from "./input.ts";
import type { RunOptions } from "./options.ts";
import { Outlets } from "./outlets.ts";
import { CommandResult, type Result } from "./result.ts";
import type { Site } from "./session.ts";
import type { StreamWatcher } from "./watchers.ts";
import { wire, type Wiring } from "./wiring.ts";

/** Why a command did not simply run to its end. */
export type Cut =
  | { readonly kind: "timeout"; readonly seconds: number }
  | { readonly kind: "stopped"; readonly error: Stopped }
  | { readonly kind: "aborted" | "error"; readonly error: unknown }
  | { readonly kind: "dismissed" };

export interface Ending {
  readonly result: Result;
  readonly captured: Captured;
  readonly wiring: Wiring;
  readonly cut?: Cut;
}

/** What a kind of command needs beyond its options. */
export interface Extras {
  /** Sees the output, and unlike the `watchers` option needs no input. */
  readonly observer?: StreamWatcher;
  /** The output must pass through duty, even under `capture: "none"`. */
  readonly mustRead?: boolean;
}

const TIMEOUT_CODE = 124;
/** A command that succeeds faster than this cannot have been reacting to a Ctrl-C. */
const REACTION_SECONDS = 0.02;

/** One try at a command, from its start to its result. */
export class Execution {
  readonly wiring: Wiring;
  readonly #captured: Captured;
  readonly #began = performance.now();
  readonly #inherited: Record<string, string>;
  #process?: RunningProcess;
  #input?: Input;
  #cut?: Cut;
  #stopping?: Promise<void>;

  constructor(
    private readonly target: Target,
    private readonly options: RunOptions,
    private readonly site: Site,
    private readonly extras: Extras = {},
  ) {
    this.wiring = wire(options, extras.mustRead || !!extras.observer || site.label !== undefined);
    this.#captured = new Captured(options.encoding ? canonicalEncoding(options.encoding)! : "utf-8", options.maxOutput);
    this.#inherited = options.replaceEnv ? {} : Deno.env.toObject();
  }

  get pid(): number | undefined {
    return this.#process?.pid;
  }

  /** Whether the command has been told to stop, or could not start. */
  get isCut(): boolean {
    return this.#cut !== undefined;
  }

  /** Runs the command. It rejects only if the command is wrong; how it went is in the ending. */
  async run(onStart?: () => void): Promise<Ending> {
    const { interrupts } = this.site.session;
    const outlets = await this.#outlets();
    const source = this.#source();
    using held = new DisposableStack();
    if (typeof this.target.action !== "function") held.defer(interrupts.hold());
    let code = 0;
    try {
      this.site.signal.throwIfAborted();
      const process = this.#process = await this.#start(outlets);
      if (this.options.disown) return process.exited.catch(ignore), this.end(0);
      if (process.pid !== undefined) held.defer(interrupts.source.track(process.pid));
      this.#listen(held);
      if (process.stdin) this.#feed(process.stdin, source, outlets);
      onStart?.();
      code = await process.exited;
    } catch (error) {
      if (!this.#process && !(error instanceof CannotStart)) throw error;
      this.#cut ??= { kind: "error", error };
      code = error instanceof CannotStart ? error.exitCode : 1;
    }
    this.#input?.end();
    await outlets.end();
    if (code !== 0 || this.#seconds() > REACTION_SECONDS) await interrupts.flush();
    await this.#stopping;
    return this.end(code);
  }

  /** Ends the command after `seconds`, if that is more than none. Returns the way to lift the limit. */
  limit(seconds: number | undefined): () => void {
    return seconds ? after(seconds, () => this.stop({ kind: "timeout", seconds })) : ignore;
  }

  /** Ends the command's whole tree. The first reason is the one that counts. */
  stop(cut: Cut, request: StopRequest = { signal: "SIGTERM" }): void {
    const repeated = this.#stopping && request.signal !== "SIGKILL";
    // A signal outranks a timeout that is under way, or a retry would follow it.
    this.#cut = cut.kind === "stopped" && this.#cut?.kind === "timeout" ? cut : this.#cut ?? cut;
    if (this.#process && !repeated) this.#stopping = this.#process.stop(request).catch(ignore);
  }

  /** The ending for `code`. Called alone, it stands for a command that was never run. */
  end(code: number): Ending {
    const { options, wiring } = this;
    const facts = {
      code: this.#cut?.kind === "timeout" ? TIMEOUT_CODE : code,
      command: this.target.text,
      shell: options.shell ?? defaultShell(),
      env: () => applied(this.#variables(), this.#inherited),
      hide: wiring.hidden,
      pty: this.#wantsTerminal(),
      duration: this.#seconds(),
    };
    const captured = this.#captured;
    return { result: new CommandResult(facts, captured, wiring.chosen), captured, wiring, cut: this.#cut };
  }

  async #outlets(): Promise<Outlets> {
    const { options, wiring, site } = this;
    const showsLive = options.echoStdin || (wiring.live.length > 0 && wiring.output !== "inherit");
    return new Outlets(options, wiring, {
      captured: this.#captured,
      live: showsLive ? await site.session.reporter.live(site.label, this.#captured.encoding) : undefined,
      watchers: [...options.watchers ?? [], ...this.extras.observer ? [this.extras.observer] : []],
      respond: (text) => this.#input?.respond(text),
      fail: (error) => this.stop(error instanceof Stopped ? { kind: "stopped", error } : { kind: "error", error }),
    });
  }

  #source(): Parameters<Input["feed"]>[0] | undefined {
    const { stdin, inStream } = this.options;
    if (typeof stdin === "string") return encode(stdin, this.#captured.encoding);
    return stdin instanceof Uint8Array ? stdin : stdin?.bytes() ?? (inStream || undefined);
  }

  async #start(outlets: Outlets): Promise<RunningProcess> {
    const { options, wiring, target: { action } } = this;
    const cwd = resolve(this.site.cwd, options.workdir ?? ".");
    if (options.workdir !== undefined && !stat(cwd)?.isDirectory && !options.runner) {
      throw new DutyError(`workdir ${stat(cwd) ? "is not a folder" : "not found"}: ${options.workdir}`);
    }
    const spec: Omit<ProcessSpec, "command"> = {
      shell: options.shell ?? defaultShell(),
      cwd,
      env: this.#variables(),
      replaceEnv: options.replaceEnv ?? false,
      stdin: wiring.stdin,
      output: wiring.output,
      terminal: this.#wantsTerminal(),
      disown: options.disown ?? false,
      onOutput: (stream, bytes) => outlets.take(stream, bytes),
    };
    if (typeof action !== "function") return (options.runner ?? new LocalRunner()).start({ ...spec, command: action });
    const { startFunction } = await import("./in_process.ts");
    return startFunction(action, spec, options, this.site);
  }

  #listen(held: DisposableStack): void {
    const stopped = (error: unknown) => ({ kind: "stopped", error: error as Stopped }) as const;
    const { site, options } = this;
    if (this.#cut) this.stop(this.#cut);
    held.defer(onAbort(site.signal, (why) => this.stop(stopped(why), why instanceof Interrupted ? why : undefined)));
    held.defer(onAbort(site.session.interrupts.again, (why) => this.stop(stopped(why), { signal: "SIGKILL" })));
    held.defer(onAbort(options.signal, (error) => this.stop({ kind: "aborted", error })));
  }

  #feed(pipe: WritableStream<Uint8Array>, source: Parameters<Input["feed"]>[0] | undefined, outlets: Outlets): void {
    const echo = this.options.echoStdin ? (bytes: Uint8Array) => outlets.echo(bytes) : undefined;
    this.#input = new Input(pipe, this.#captured.encoding, echo);
    if (source) this.#input.feed(source).catch((error) => this.stop({ kind: "error", error }));
  }

  #variables(): ProcessSpec["env"] {
    const { pty, env = {} } = this.options;
    const colour = pty && !this.#wantsTerminal() && typeof this.target.action !== "function"
      ? { FORCE_COLOR: "1", CLICOLOR_FORCE: "1" }
      : {};
    const given = Object.entries(env).map(([name, value]) => [name, value?.toString()]);
    return { ...colour, ...Object.fromEntries(given) };
  }

  #wantsTerminal(): boolean {
    return this.options.pty === true && this.options.fallback === false;
  }

  #seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }
}
