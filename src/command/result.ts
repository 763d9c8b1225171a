import { brand } from "../core/brand.ts";
import { DutyError } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { checkValue, oneOf } from "../core/shape.ts";
import type { StreamName } from "../process/runner.ts";
import type { CapturedOutput } from "./output/captured_output.ts";

/** What a command did. Its text is decoded when it is first read. */
export interface Result {
  /** The output that `capture` chose: by default both streams, in the order written. */
  readonly output: string;
  /** Standard output. With one stream it holds everything. */
  readonly stdout: string;
  /** Standard error. With one stream it is empty. */
  readonly stderr: string;
  /** The exit code, also under `nofail`. */
  readonly code: number;
  /** The same as `code`. */
  readonly exited: number;
  /** The same as `code`. */
  readonly returnCode: number;
  /** Whether the code is 0. */
  readonly ok: boolean;
  /** Whether the code is not 0. */
  readonly failed: boolean;
  /** The command, as the report shows it. */
  readonly command: string;
  /** The shell that strings run in. */
  readonly shell: string;
  /** The command's environment. */
  readonly env: Readonly<Record<string, string>>;
  /** The encoding of its text. */
  readonly encoding: string;
  /** The streams that the `hide` option hid. */
  readonly hide: readonly StreamName[];
  /** Whether it had a real terminal of its own. */
  readonly pty: boolean;
  /** Its process id, if it was a process. After `disown`, this is the way to find it again. */
  readonly pid?: number;
  /** How long it took, in seconds. */
  readonly duration: number;
  /** The last `count` lines (default 10) of a stream (default `"output"`). Works past `maxOutput` too. */
  tail(stream?: StreamName | "output", count?: number): string;
  /** The output, undecoded. */
  bytes(): Uint8Array;
  /** The same as `output`. */
  toString(): string;
}

type Facts = Pick<Result, "code" | "command" | "shell" | "hide" | "pty" | "pid" | "duration"> & {
  env(): Result["env"];
};

export class CommandResult implements Result {
  static {
    brand(this, "Result");
  }
  readonly code: number;
  readonly command: string;
  readonly shell: string;
  readonly hide: readonly StreamName[];
  readonly pty: boolean;
  readonly pid?: number;
  readonly duration: number;
  // Behind a getter, so that logging a result does not print every secret in the environment.
  readonly #env: Facts["env"];
  readonly #captured: CapturedOutput;
  readonly #chosen: readonly StreamName[];
  readonly #texts = new Map<string, string>();

  constructor(facts: Facts, captured: CapturedOutput, chosen: readonly StreamName[]) {
    this.code = facts.code;
    this.command = facts.command;
    this.shell = facts.shell;
    this.hide = facts.hide;
    this.pty = facts.pty;
    this.pid = facts.pid;
    this.duration = facts.duration;
    this.#env = facts.env;
    this.#captured = captured;
    this.#chosen = chosen;
  }

  get output(): string {
    return this.#text(this.#chosen);
  }
  get stdout(): string {
    return this.#text(["stdout"]);
  }
  get stderr(): string {
    return this.#text(["stderr"]);
  }
  get exited(): number {
    return this.code;
  }
  get returnCode(): number {
    return this.code;
  }
  get ok(): boolean {
    return this.code === 0;
  }
  get failed(): boolean {
    return this.code !== 0;
  }
  get env(): Result["env"] {
    return this.#env();
  }
  get encoding(): string {
    return this.#captured.encoding;
  }

  tail(stream: StreamName | "output" = "output", count = 10): string {
    checkValue("the stream of tail()", stream, oneOf("output", "stdout", "stderr"));
    return this.#captured.tail(stream === "output" ? this.#chosen : [stream], count);
  }

  bytes(): Uint8Array {
    return this.#whole(this.#chosen).bytes(this.#chosen);
  }

  toString(): string {
    return this.output;
  }

  #text(streams: readonly StreamName[]): string {
    return kept(this.#texts, streams.join(), () => this.#whole(streams).text(streams));
  }

  #whole(streams: readonly StreamName[]): CapturedOutput {
    if (this.#captured.dropped(streams) === 0) return this.#captured;
    throw new DutyError(
      `the output of "${this.command}" passed maxOutput (${this.#captured.limit} bytes), so only its tail was kept. ` +
        "Use tail() or outStream, or raise maxOutput",
    );
  }
}
