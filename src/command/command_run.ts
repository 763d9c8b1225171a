import { attempt, Stopped } from "../core/error.ts";
import { after, ignore, onAbort } from "../core/wait.ts";
import { applied } from "../process/environment.ts";
import { CannotStart, LocalRunner } from "../process/local_runner.ts";
import { defaultShell } from "../shell/quote.ts";
import type { RunningProcess, StopRequest } from "../process/runner.ts";
import { resendIfMissed, stopRequestFor } from "../signals/forwarding.ts";
import { CapturedOutput } from "./output/captured_output.ts";
import type { ResolvedCommand } from "./command.ts";
import { canonicalEncoding, encode } from "./output/encoding.ts";
import { Input, type InputSource } from "./input.ts";
import type { RunOptions } from "./options.ts";
import { OutputRouter } from "./output/output_router.ts";
import { specOf, variablesOf, wantsTerminal } from "./process_spec.ts";
import { CommandResult, type Result } from "./result.ts";
import type { CommandOrigin } from "./supervisor.ts";
import { type Extras, wire, type Wiring } from "./output/wiring.ts";

/** Why a command did not simply run to its end. */
export type StopReason =
  | { readonly kind: "timeout"; readonly seconds: number }
  | { readonly kind: "stopped"; readonly error: Stopped }
  | { readonly kind: "aborted" | "error"; readonly error: unknown }
  | { readonly kind: "dismissed" };

export interface CommandOutcome {
  readonly result: Result;
  readonly captured: CapturedOutput;
  readonly wiring: Wiring;
  readonly stopReason?: StopReason;
}

const TIMEOUT_CODE = 124;
/** A command that succeeds faster than this cannot have been reacting to a Ctrl-C. */
const REACTION_SECONDS = 0.02;

/** One try at a command, from its start to its result. */
export class CommandRun {
  readonly wiring: Wiring;
  readonly #captured: CapturedOutput;
  readonly #began = performance.now();
  readonly #inherited: Record<string, string>;
  readonly #stopped = new AbortController();
  #process?: RunningProcess;
  #input?: Input;
  #stopReason?: StopReason;
  #stopping?: Promise<void>;

  constructor(
    private readonly target: ResolvedCommand,
    private readonly options: RunOptions,
    private readonly origin: CommandOrigin,
    private readonly extras: Extras = {},
  ) {
    this.wiring = wire(options, origin, extras);
    this.#captured = new CapturedOutput(canonicalEncoding(options.encoding || "utf-8")!, options.maxOutput);
    this.#inherited = options.replaceEnv ? {} : Deno.env.toObject();
  }

  get pid(): number | undefined {
    return this.#process?.pid;
  }

  /** Whether the command has been told to stop, or could not start. */
  get isStopped(): boolean {
    return this.#stopReason !== undefined;
  }

  /** Runs the command. It rejects only if the command is wrong; how it went is in the outcome. */
  async run(onStart?: () => void): Promise<CommandOutcome> {
    const { interrupts } = this.origin.supervisor;
    const router = await this.#router();
    const source = this.#source();
    using held = new DisposableStack();
    if (typeof this.target.action !== "function") held.defer(interrupts.hold());
    const { file } = this.target;
    if (file) {
      Deno.writeTextFileSync(file.path, file.text, { createNew: true, mode: 0o600 });
      if (!this.options.disown) held.defer(() => attempt(() => Deno.removeSync(file.path)));
    }
    let code = 0;
    try {
      // Nothing is awaited between the last look for a signal and the start.
      while (interrupts.isBehind) await interrupts.catchUp();
      this.origin.signal.throwIfAborted();
      const process = await this.#start(router);
      this.#process = process;
      if (this.options.disown) {
        process.exited.catch(ignore);
        return this.end(0);
      }
      this.#listen(process, held);
      if (process.stdin) this.#feed(process.stdin, source, router);
      onStart?.();
      code = await process.exited;
    } catch (error) {
      if (!this.#process && !(error instanceof CannotStart)) throw error;
      this.#stopReason ??= { kind: "error", error };
      code = error instanceof CannotStart ? error.exitCode : 1;
    }
    this.#input?.end();
    await router.end(this.#stopped.signal);
    // A command can end of a signal before duty has heard of it.
    if (code !== 0 || this.#seconds() > REACTION_SECONDS) await interrupts.flush();
    await this.#stopping;
    return this.end(code);
  }

  /** Ends what a command that has exited has left running. */
  async endOrphans(): Promise<void> {
    await this.#process?.stop({ signal: "SIGTERM" }).catch(ignore);
  }

  type(keys: string): void {
    this.#input?.respond(keys);
  }

  /** Ends the command after `seconds`, if that is more than none. Returns the way to lift the limit. */
  limit(seconds: number | undefined): () => void {
    return seconds ? after(seconds, () => this.stop({ kind: "timeout", seconds })) : ignore;
  }

  /** Ends the command's whole tree. The first reason is the one that counts. */
  stop(stopReason: StopReason, request: StopRequest = { signal: "SIGTERM" }): void {
    const repeated = this.#stopping && request.signal !== "SIGKILL";
    // A signal outranks a timeout that is under way, or a retry would follow it.
    const outranks = stopReason.kind === "stopped" && this.#stopReason?.kind === "timeout";
    // A job that has ended by itself keeps its exit code.
    const isTooLate = stopReason.kind === "dismissed" && this.#process?.hasExited;
    if (outranks || (!this.#stopReason && !isTooLate)) this.#stopReason = stopReason;
    this.#stopped.abort();
    if (this.#process && !repeated) this.#stopping = this.#process.stop(request).catch(ignore);
  }

  /** The outcome for `code`. Called alone, it stands for a command that was never run. */
  end(code: number): CommandOutcome {
    const { options, wiring } = this;
    const facts = {
      code: resultCode(code, this.#stopReason),
      pid: this.pid,
      command: this.target.text,
      shell: options.shell ?? defaultShell(),
      env: () => applied(variablesOf(this.target, options), this.#inherited),
      hide: wiring.hidden,
      pty: wantsTerminal(options),
      duration: this.#seconds(),
    };
    const captured = this.#captured;
    return {
      result: new CommandResult(facts, captured, wiring.chosen),
      captured,
      wiring,
      stopReason: this.#stopReason,
    };
  }

  async #router(): Promise<OutputRouter> {
    const { options, wiring, origin } = this;
    return await OutputRouter.open(options, wiring, origin, {
      captured: this.#captured,
      extras: this.extras,
      respond: (text) => this.#input?.respond(text),
      fail: (error) => this.stop(error instanceof Stopped ? { kind: "stopped", error } : { kind: "error", error }),
    });
  }

  #source(): InputSource | undefined {
    const { stdin, inStream } = this.options;
    if (typeof stdin === "string") return encode(stdin, this.#captured.encoding);
    return stdin instanceof Uint8Array ? stdin : stdin?.bytes() ?? (inStream || undefined);
  }

  async #start(router: OutputRouter): Promise<RunningProcess> {
    const { options, target: { action } } = this;
    const spec = { ...specOf(this.target, options, this.origin, this.wiring), onOutput: router.take.bind(router) };
    const runner = this.origin.supervisor.tracer?.runnerFor(this.target, options, this.origin.tag) ?? options.runner;
    if (typeof action !== "function") return (runner ?? new LocalRunner()).start({ ...spec, command: action });
    const { startFunction } = await import("./functions/in_process.ts");
    return startFunction(action, spec, options, this.origin);
  }

  #listen(process: RunningProcess, held: DisposableStack): void {
    const { signal, supervisor: { interrupts } } = this.origin;
    const stopped = (error: unknown) => ({ kind: "stopped", error: error as Stopped }) as const;
    if (this.#stopReason) this.stop(this.#stopReason);
    held.defer(onAbort(signal, (why) => this.stop(stopped(why), stopRequestFor(why))));
    held.defer(onAbort(interrupts.again, (why) => this.stop(stopped(why), { signal: "SIGKILL" })));
    held.defer(onAbort(this.options.signal, (error) => this.stop({ kind: "aborted", error })));
    if (typeof this.target.action === "function") return;
    if (process.pid !== undefined) held.defer(interrupts.track(process.pid));
    held.defer(resendIfMissed(interrupts, signal, (why) => {
      this.#stopping = process.stop({ ...stopRequestFor(why), delivered: false }).catch(ignore);
    }));
  }

  #feed(pipe: WritableStream<Uint8Array>, source: InputSource | undefined, router: OutputRouter): void {
    const echo = this.options.echoStdin ? (bytes: Uint8Array) => router.echo(bytes) : undefined;
    this.#input = new Input(pipe, this.#captured.encoding, echo);
    if (source) this.#input.feed(source).catch((error) => this.stop({ kind: "error", error }));
  }

  #seconds(): number {
    return (performance.now() - this.#began) / 1000;
  }
}

/** A command that duty has had to fail is not `ok`, however it exits. */
function resultCode(code: number, stopReason: StopReason | undefined): number {
  if (stopReason?.kind === "timeout") return TIMEOUT_CODE;
  return stopReason?.kind === "error" || stopReason?.kind === "aborted" ? code || 1 : code;
}
