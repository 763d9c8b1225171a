import { DutyError } from "../core/error.ts";
import * as is from "../core/shape.ts";
import { sleep } from "../core/wait.ts";
import type { ProcessSpec, Runner, RunningProcess } from "../process/runner.ts";
import { defaultShell, joinArguments } from "../shell/quote.ts";
import { CapturedOutput } from "../command/output/captured_output.ts";
import { encode } from "../command/output/encoding.ts";
import { CommandResult, type Result } from "../command/result.ts";
import { BOTH } from "../command/output/wiring.ts";

/** What a mocked command prints, and how it ends. A `Result` will do. */
export interface MockOutcome {
  /** Its standard output. */
  readonly stdout?: string;
  /** Its standard error. */
  readonly stderr?: string;
  /** Its exit code. 0 by default. */
  readonly code?: number;
  /** It runs until it is stopped, as a service does. */
  readonly keepsRunning?: boolean;
}

/** A command that a {@linkcode MockRunner} was asked to run. */
export interface MockCall {
  /** A shell command as it is, or a list joined as a report shows it. */
  readonly command: string;
  /** The absolute folder that it would have run in. */
  readonly cwd: string;
  /** The variables that duty would have set for it. */
  readonly env: Readonly<Record<string, string | undefined>>;
  /** What `stdin`, `inStream` and watchers wrote to it. */
  readonly stdin: string;
}

/** A string is the output of a command that passes. A list has an answer for each run, and its last one repeats. */
export type MockAnswer =
  | string
  | MockOutcome
  | readonly (string | MockOutcome)[]
  | ((call: MockCall) => string | MockOutcome | Promise<string | MockOutcome>);

const TERMINATED_CODE = 143;
const OUTCOME = { stdout: is.STRING, stderr: is.STRING, code: is.COUNT, keepsRunning: is.BOOLEAN };

/**
 * Answers commands in place of running them, and lists them. A command without an answer is an error.
 *
 * ```ts
 * import { run } from "@x/duty";
 * import { MockRunner } from "@x/duty/testing";
 * import { assertEquals } from "@std/assert";
 *
 * const runner = new MockRunner({ "git describe": "v1.2.0" }).on(/^git push/, { code: 1 });
 * assertEquals((await run("git describe", { runner })).output, "v1.2.0");
 * assertEquals(runner.commands, ["git describe"]);
 * ```
 */
export class MockRunner implements Runner {
  /** No command really runs, and a test wants to see them all, so the cache is off. */
  readonly simulates = true;
  /** What was run, in order. */
  readonly calls: MockCall[] = [];
  readonly #rules: { pattern: string | RegExp; answer: MockAnswer; uses: number }[] = [];

  /** Each key of `answers` is a whole command. */
  constructor(answers: Readonly<Record<string, MockAnswer>> = {}) {
    is.checkValue("the answers of a MockRunner", answers, is.OBJECT);
    for (const [command, answer] of Object.entries(answers)) this.on(command, answer);
  }

  /** The text of each command that was run, in order. */
  get commands(): string[] {
    return this.calls.map(({ command }) => command);
  }

  /** Adds an answer for a whole command, or for those that a RegExp matches. The first that fits is given. */
  on(command: string | readonly string[] | RegExp, answer: MockAnswer = ""): this {
    const pattern = typeof command === "string" || command instanceof RegExp ? command : joinArguments(command);
    this.#rules.push({ pattern, answer, uses: 0 });
    return this;
  }

  /** Called by duty for each command. */
  async start(spec: ProcessSpec): Promise<RunningProcess> {
    const command = typeof spec.command === "string" ? spec.command : joinArguments(spec.command);
    const call = { command, cwd: spec.cwd, env: spec.env, stdin: "" };
    this.calls.push(call);
    const outcome = outcomeOf(await this.#answer(call));
    const decoder = new TextDecoder();
    const write = (bytes: Uint8Array) => {
      call.stdin += decoder.decode(bytes, { stream: true });
    };
    const stopped = Promise.withResolvers<number>();
    return {
      stdin: spec.stdin === "piped" ? new WritableStream({ write }) : undefined,
      exited: play(outcome, spec, stopped.promise),
      stop: () => Promise.resolve(stopped.resolve(TERMINATED_CODE)),
    };
  }

  #answer(call: MockCall): unknown {
    const { command } = call;
    const rule = this.#rules.find(({ pattern }) =>
      typeof pattern === "string" ? pattern === command : command.search(pattern) >= 0
    );
    if (!rule) throw new DutyError(`the mock runner has no answer for ${is.show(command)}`);
    const { answer, uses } = rule;
    rule.uses++;
    if (typeof answer === "function") return answer(call);
    return Array.isArray(answer) ? answer[Math.min(uses, answer.length - 1)] : answer;
  }
}

function outcomeOf(answer: unknown): MockOutcome {
  if (typeof answer === "string") return { stdout: answer };
  if (!(answer instanceof CommandResult)) is.checkOptions(answer, OUTCOME, "answer field");
  return answer as MockOutcome;
}

/** The pauses let the input arrive: before the output what is given, and after it what watchers answer. */
async function play(outcome: MockOutcome, spec: ProcessSpec, stopped: Promise<number>): Promise<number> {
  await sleep(0);
  for (const stream of BOTH) {
    await spec.onOutput(spec.output === "merged" ? "stdout" : stream, encode(outcome[stream] ?? ""));
  }
  await sleep(0);
  return outcome.keepsRunning ? await stopped : outcome.code ?? 0;
}

/**
 * Makes a `Result`, to test code that takes one.
 *
 * ```ts
 * import { mockResult } from "@x/duty/testing";
 * import { assertEquals } from "@std/assert";
 *
 * const result = mockResult({ stdout: "3 problems\n", code: 1 });
 * assertEquals([result.failed, result.tail()], [true, "3 problems"]);
 * ```
 */
export function mockResult(
  fields: { stdout?: string; stderr?: string; code?: number; command?: string; duration?: number } = {},
): Result {
  const { keepsRunning: _, ...shapes } = OUTCOME;
  is.checkOptions(fields, { ...shapes, command: is.STRING, duration: is.SECONDS }, "result field");
  const { code = 0, command = "", duration = 0 } = fields;
  const captured = new CapturedOutput("utf-8");
  for (const stream of BOTH) captured.add(stream, encode(fields[stream] ?? ""));
  const facts = { code, command, duration, shell: defaultShell(), env: () => ({}), hide: [], pty: false };
  return new CommandResult(facts, captured, BOTH);
}
