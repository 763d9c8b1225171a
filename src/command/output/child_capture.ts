// A program that a function starts would inherit duty's streams. It gets pipes to the function's capture instead.
import type { ChildProcess, SpawnSyncReturns } from "node:child_process";
import { ignore, settlesWithin } from "../../core/wait.ts";
import type { StreamName } from "../../process/runner.ts";
import { activeDuty } from "../active_duty.ts";
import { encode } from "./encoding.ts";
import { BOTH } from "./wiring.ts";

/** How long a pipe may stay open after its program has exited, before a background process is assumed to hold it. */
const LINGER_SECONDS = 0.2;

/** Takes the output of the programs that one function starts. */
export class ChildOutput {
  readonly #copies = new Set<Promise<unknown>>();

  constructor(readonly write: (stream: StreamName, bytes: Uint8Array) => void) {}

  /** Resolves when `pipe` has ended. */
  copy(stream: StreamName, pipe: AsyncIterable<Uint8Array>): Promise<void> {
    const copying = (async () => {
      for await (const bytes of pipe) this.write(stream, bytes);
    })().catch(ignore).finally(() => this.#copies.delete(copying));
    this.#copies.add(copying);
    return copying;
  }

  /** Waits for what is still in the pipes. */
  async drain(): Promise<void> {
    if (this.#copies.size > 0) await settlesWithin(Promise.all(this.#copies), LINGER_SECONDS);
  }
}

/** The key of a function's `ChildOutput` on its capture. */
export const CHILD_OUTPUT: unique symbol = Symbol("child output");

let installed: Promise<void> | undefined;

export function captureChildren(): Promise<void> {
  return installed ??= patchNode().then(patchDeno);
}

/** A detached program is meant to outlive duty, and so would outlive its pipes. */
function receiver(options: { detached?: boolean } | undefined): ChildOutput | undefined {
  return options?.detached ? undefined : Reflect.get(activeDuty()?.capture ?? {}, CHILD_OUTPUT);
}

function patchDeno(): void {
  const { Command } = Deno;
  class CapturedCommand extends Command {
    readonly #program: string | URL;
    readonly #options: Deno.CommandOptions;

    constructor(program: string | URL, options: Deno.CommandOptions = {}) {
      super(program, options);
      this.#program = program;
      this.#options = options;
    }

    override spawn(): Deno.ChildProcess {
      const { to, taken, command } = this.#piped("inherit");
      return to ? copyFrom(command.spawn(), taken, to) : super.spawn();
    }

    override output(): Promise<Deno.CommandOutput> {
      const { to, taken, command } = this.#piped("piped");
      return to ? command.output().then((output) => passOn(output, taken, to)) : super.output();
    }

    override outputSync(): Deno.CommandOutput {
      const { to, taken, command } = this.#piped("piped");
      return to ? passOn(command.outputSync(), taken, to) : super.outputSync();
    }

    #piped(byDefault: string): { to?: ChildOutput; taken: StreamName[]; command: Deno.Command } {
      const taken = BOTH.filter((stream) => (this.#options[stream] ?? byDefault) === "inherit");
      const pipes = Object.fromEntries(taken.map((stream) => [stream, "piped"]));
      const to = taken.length > 0 ? receiver(this.#options) : undefined;
      return { to, taken, command: new Command(this.#program, { ...this.#options, ...pipes }) };
    }
  }
  Reflect.set(Deno, "Command", CapturedCommand);
}

function passOn(output: Deno.CommandOutput, taken: StreamName[], to: ChildOutput): Deno.CommandOutput {
  for (const stream of taken) to.write(stream, output[stream]);
  return output;
}

/** Makes `child` end only once its output has been copied, so that what the function prints next comes after it. */
function copyFrom(child: Deno.ChildProcess, taken: StreamName[], to: ChildOutput): Deno.ChildProcess {
  const copied = Promise.all(taken.map((stream) => to.copy(stream, child[stream])));
  const status = child.status.finally(() => settlesWithin(copied, LINGER_SECONDS));
  const whole = async (stream: StreamName) => {
    const pipe = await Promise.try(() => taken.includes(stream) ? null : child[stream]).catch(() => null);
    return await new Response(pipe).bytes();
  };
  const output = async () => {
    const [exit, stdout, stderr] = await Promise.all([status, whole("stdout"), whole("stderr")]);
    return { ...exit, stdout, stderr };
  };
  return Object.defineProperties(child, { status: { value: status }, output: { value: output } });
}

interface NodeOptions {
  readonly stdio?: unknown;
  readonly detached?: boolean;
  readonly encoding?: string;
}

/** Every function of node:child_process ends in one of these two, also where it was imported by name. */
async function patchNode(): Promise<void> {
  const [{ ChildProcess }, { createRequire }] = await Promise.all([
    import("node:child_process"),
    import("node:module"),
  ]);
  const { spawn } = ChildProcess.prototype as unknown as { spawn(options: NodeOptions): unknown };
  Reflect.set(ChildProcess.prototype, "spawn", function (this: ChildProcess, options: NodeOptions) {
    const { to, taken, stdio } = withPipes(options);
    const started = spawn.call(this, to ? { ...options, stdio } : options);
    for (const [stream, index] of to ? taken : []) {
      const pipe = this.stdio?.[index];
      if (pipe) to!.copy(stream, pipe as AsyncIterable<Uint8Array>);
      this[index === 1 ? "stdout" : "stderr"] = null;
    }
    return started;
  });

  const internal = await Promise.try(() => createRequire(Deno.execPath())("internal/child_process")).catch(ignore);
  const spawnSync: ((options: object) => SpawnSyncReturns<string | Uint8Array | null>) | undefined = internal
    ?.spawnSync;
  if (!spawnSync) return;
  internal.spawnSync = (options: NodeOptions) => {
    const { to, taken, stdio } = withPipes(options);
    if (!to) return spawnSync(options);
    const result = spawnSync({ ...options, stdio, maxBuffer: Infinity });
    for (const [stream, index] of taken) {
      const data = result.output?.[index];
      if (data) to.write(stream, typeof data === "string" ? encode(data) : data);
      result[index === 1 ? "stdout" : "stderr"] = null;
    }
    return result;
  };
}

/** `taken` has the stream that each inherited descriptor of the child led to. */
function withPipes(options: NodeOptions): { to?: ChildOutput; taken: [StreamName, 1 | 2][]; stdio: unknown[] } {
  const stdio = Array.isArray(options.stdio) ? [...options.stdio] : Array(3).fill(options.stdio);
  const taken: [StreamName, 1 | 2][] = [];
  for (const index of [1, 2] as const) {
    const descriptor = stdio[index] === "inherit" ? index : stdio[index]?.fd ?? stdio[index];
    if (descriptor !== 1 && descriptor !== 2) continue;
    taken.push([BOTH[descriptor - 1], index]);
    stdio[index] = "pipe";
  }
  return { to: taken.length > 0 ? receiver(options) : undefined, taken, stdio };
}
