// Runs a function as if it were a process: with output, an exit code and a way to stop waiting for it.
import { DutyError, Exit, exitCodeOf } from "../../core/error.ts";
import type { ProcessSpec, RunningProcess, StreamName } from "../../process/runner.ts";
import { describeError } from "../../report/errors.ts";
import { SECRETS } from "../../report/secrets.ts";
import { activeDuty, followAsyncCode, withActiveDuty } from "../active_duty.ts";
import { captureChildren, CHILD_OUTPUT, ChildOutput } from "../output/child_capture.ts";
import { encode } from "../output/encoding.ts";
import { intercept } from "./interception.ts";
import type { RunOptions } from "../options.ts";
import type { CommandOrigin } from "../supervisor.ts";

const TERMINATED_CODE = 143;

export async function startFunction(
  call: () => unknown,
  spec: Omit<ProcessSpec, "command">,
  options: RunOptions,
  origin: CommandOrigin,
): Promise<RunningProcess> {
  if (options.stdin !== undefined || options.inStream) {
    throw new DutyError("a function has no standard input. Pass the text in args");
  }
  await Promise.all([followAsyncCode(), intercept(), captureChildren()]);
  const outer = activeDuty() ?? {};
  const restore = borrowProcess(spec, origin);
  const ended = Promise.withResolvers<number>();
  let isRunning = true;
  let isCaptured = spec.output !== "inherit";
  const end = (code: number) => {
    isRunning = false;
    ended.resolve(code);
  };
  const write = (stream: StreamName, bytes: Uint8Array) =>
    void withActiveDuty(outer, () => {
      if (isCaptured) spec.onOutput(spec.output === "merged" ? "stdout" : stream, bytes);
      else if (outer.capture) outer.capture.write(stream, bytes);
      else origin.supervisor.reporter.terminal.writeAtOnce(stream, SECRETS.maskBytes(bytes));
    });
  const exit = (code: number) => {
    end(exitCodeFor(code));
    throw new Exit(code, true);
  };
  const children = isCaptured ? new ChildOutput(write) : undefined;
  const capture = { write, exit, [CHILD_OUTPUT]: children };

  const codeSet = new ExitCodeSet(origin.label === undefined);
  withActiveDuty({ ...outer, capture }, () => codeSet.during(call)).then((value) => {
    if (isRunning) end(codeSet.over(exitCodeFor(value)));
  }, (error) => {
    if (!isRunning) return;
    if (!(error instanceof DutyError && error.reported)) write("stderr", encode(`${describeError(error)}\n`));
    end(codeSet.over(exitCodeOf(error)));
  });
  const exited = ended.promise.finally(async () => {
    codeSet.takeIfOwn();
    restore();
    await children?.drain();
    isCaptured = false;
  });
  // JavaScript cannot be killed. It can only be left behind.
  return { exited, stop: () => Promise.resolve(end(TERMINATED_CODE)) };
}

/**
 * A function may fail as a script does, by setting `Deno.exitCode` or `process.exitCode`. Nothing tells who set it. So
 * beside other duties, a code that appears after the function's first `await` is left for them to answer for as well.
 */
class ExitCodeSet {
  readonly #before = Deno.exitCode;
  #own = 0;

  constructor(private readonly isAlone: boolean) {}

  during(call: () => unknown): unknown {
    try {
      return call();
    } finally {
      this.#take();
    }
  }

  /** The function's exit code, given that of its result. */
  over(code: number): number {
    return code || this.#own || this.#current;
  }

  takeIfOwn(): void {
    if (this.isAlone) this.#take();
  }

  get #current(): number {
    return Deno.exitCode === this.#before ? 0 : exitCodeFor(Deno.exitCode);
  }

  #take(): void {
    this.#own = this.#current;
    Deno.exitCode = this.#before;
  }
}

/** Gives the function its `workdir` and `env`, which means changing duty's own. Returns the way back. */
function borrowProcess(
  { cwd, env }: Pick<ProcessSpec, "cwd" | "env">,
  { label, supervisor }: CommandOrigin,
): () => void {
  const previous = Deno.cwd();
  const changed = Object.entries(env).filter(([name, value]) => Deno.env.get(name) !== value);
  if (label !== undefined) {
    if (cwd !== previous) throw new DutyError("a function cannot have a workdir in a duty that runs beside others");
    // No error, since `env` is often a default that is meant for the programs.
    if (changed.length > 0) supervisor.reporter.noticeOnce(`${label}: env does not reach functions in a parallel run`);
    return () => {};
  }
  const old = changed.map(([name]) => [name, Deno.env.get(name)] as const);
  const apply = (folder: string, variables: typeof old) => {
    if (cwd !== previous) Deno.chdir(folder);
    for (const [name, value] of variables) {
      if (value === undefined) Deno.env.delete(name);
      else Deno.env.set(name, value);
    }
  };
  apply(cwd, changed);
  return () => apply(previous, old);
}

function exitCodeFor(value: unknown): number {
  if (typeof value !== "number") return value === false ? 1 : 0;
  // The system keeps only the low byte, in which a count of 256 problems would read as success.
  return Number.isInteger(value) && value >= 0 && value < 256 ? value : 1;
}
