import { DutyError } from "../core/error.ts";
import { ignore } from "../core/wait.ts";
import { LocalRunner } from "../process/local_runner.ts";
import { quote } from "../shell/quote.ts";
import type { ProcessSpec, Runner, RunningProcess, StreamName } from "../process/runner.ts";
import type { ResolvedCommand } from "./command.ts";
import { encode } from "./output/encoding.ts";
import { WatcherError } from "./failure.ts";
import type { RunOptions } from "./options.ts";

/** The options of `ctx.sudo`. `user` and `password` default to the `sudo.user` and `sudo.password` settings. */
export interface SudoOptions extends RunOptions {
  /** Who runs the command. Root by default. */
  user?: string;
  /** The answer to sudo's prompt. Without one, sudo asks on the terminal. */
  password?: string;
}

export type Credentials = Pick<SudoOptions, "user" | "password">;

/** The same command and options, run through sudo. */
export function withSudo(
  target: ResolvedCommand,
  options: RunOptions,
  credentials: Credentials,
): [ResolvedCommand, RunOptions] {
  if (typeof target.action === "function") throw new DutyError("ctx.sudo needs a program, not a function");
  if (options.disown && credentials.password !== undefined) {
    throw new DutyError("ctx.sudo cannot answer the prompt of a disowned command");
  }
  const user = credentials.user === undefined ? "" : `-u ${quote(credentials.user)} `;
  const runner = new SudoRunner(options.runner ?? new LocalRunner(), credentials);
  return [{ ...target, text: options.command ?? `sudo ${user}${target.text}` }, { ...options, runner }];
}

const PROMPT = "[duty sudo prompt]";
/** The prompt as it is printed. sudo-rs puts it in brackets, before the system's own, such as `Password: `. */
const SHOWN_PROMPT = /\[sudo: \[duty sudo prompt\]\] (?:[^:\n]*: ?)?(?:\r?\n)?|\[duty sudo prompt\](?:\r?\n)?/g;
const STARTED = "[duty sudo started]";

class SudoRunner implements Runner {
  constructor(private readonly inner: Runner, private readonly credentials: Credentials) {}

  async start(spec: ProcessSpec): Promise<RunningProcess> {
    const { user, password } = this.credentials;
    const command = typeof spec.command === "string" ? [spec.shell, "-c", spec.command] : spec.command;
    const names = Object.keys(spec.env).filter((name) => spec.env[name] !== undefined);
    const sudo = [
      "sudo",
      ...user === undefined ? [] : ["-H", "-u", user],
      ...names.length > 0 ? [`--preserve-env=${names.join(",")}`] : [],
    ];
    if (password === undefined) return this.inner.start({ ...spec, command: [...sudo, "--", ...command] });

    // sudo may not ask at all. The command announces its start, after which the input is its own and no prompt is
    // believed, so it never gets the password.
    const announcing = ["/bin/sh", "-c", 'printf %s "$0" >&2; exec "$@"', STARTED, ...command];
    const login = new Login(password, spec);
    const process = await this.inner.start({
      ...spec,
      command: [...sudo, "-S", "-p", PROMPT, "--", ...announcing],
      stdin: "piped",
      onOutput: (stream, bytes) => login.read(stream, bytes),
    });
    return login.attach(process);
  }
}

/** The talk with sudo up to the command's start. Until then its output is held back, to be cleaned. */
class Login {
  readonly #started = Promise.withResolvers<void>();
  readonly #attached = Promise.withResolvers<[RunningProcess, WritableStreamDefaultWriter<Uint8Array>]>();
  /** The stream that sudo talks on. */
  readonly #stream: StreamName;
  /** One character for each byte, so that no decoding can alter the command's first output. */
  #held: string | undefined = "";
  #prompts = 0;

  constructor(private readonly password: string, private readonly spec: ProcessSpec) {
    this.#stream = spec.output === "merged" ? "stdout" : "stderr";
  }

  attach(process: RunningProcess): RunningProcess {
    const writer = process.stdin!.getWriter();
    this.#attached.resolve([process, writer]);
    const stdin = new WritableStream<Uint8Array>({
      write: (bytes) => this.#started.promise.then(() => writer.write(bytes)),
      close: () => this.#started.promise.then(() => writer.close()),
    });
    if (this.spec.stdin !== "piped") stdin.close().catch(ignore);
    const exited = process.exited.then(async (code) => {
      if (this.#held) await this.#release(this.#held, "");
      if (this.#prompts > 1) throw new WatcherError("sudo rejected the password");
      return code;
    }).finally(() => writer.abort().catch(ignore));
    const stop = process.stop.bind(process);
    return { pid: process.pid, stdin: this.spec.stdin === "piped" ? stdin : undefined, exited, stop };
  }

  read(stream: StreamName, bytes: Uint8Array): void | Promise<void> {
    if (this.#held === undefined || stream !== this.#stream) return this.spec.onOutput(stream, bytes);
    this.#held += toBinary(bytes);
    const start = this.#held.indexOf(STARTED);
    if (start >= 0) {
      this.#started.resolve();
      return this.#release(this.#held.slice(0, start), this.#held.slice(start + STARTED.length));
    }
    const prompts = this.#held.split(PROMPT).length - 1;
    if (prompts === this.#prompts) return;
    this.#prompts = prompts;
    this.#attached.promise.then(([process, writer]) =>
      prompts === 1 ? writer.write(encode(`${this.password}\n`)) : process.stop({ signal: "SIGTERM" })
    ).catch(ignore);
  }

  #release(fromSudo: string, fromCommand: string): void | Promise<void> {
    this.#held = undefined;
    const cleaned = fromSudo.replace(SHOWN_PROMPT, "");
    const text = (this.password ? cleaned.replaceAll(toBinary(encode(this.password)), "***") : cleaned) + fromCommand;
    if (text) return this.spec.onOutput(this.#stream, Uint8Array.from(text, (character) => character.charCodeAt(0)));
  }
}

function toBinary(bytes: Uint8Array): string {
  return Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
}
