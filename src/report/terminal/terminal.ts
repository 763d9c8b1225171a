import { NEWLINE } from "../../core/bytes.ts";
import { abortable } from "../../core/wait.ts";
import type { StreamName } from "../../process/runner.ts";
import { SECRETS } from "../secrets.ts";
import { Channel, type Data } from "./channel.ts";
import { followWrites, takeOverConsole, takeOverStdout } from "./console.ts";
import { KeyboardClaims } from "./keyboard_claims.ts";
import type { TerminalModes } from "./modes.ts";
import type { Progress } from "./progress.ts";
import { isInteractive, type Style } from "./style.ts";
import { type Write, WriteQueue } from "./write_queue.ts";

/** How much live output may wait before its command is slowed down. */
const BACKLOG_BYTES = 256 * 2 ** 10;
/** A server should not stall because someone sits at a prompt. */
const BACKLOG_BYTES_WHILE_LENT = 16 * 2 ** 20;
/** GitHub Actions obeys these only at the start of a line. */
const WORKFLOW_COMMAND = /^::(stop-commands::|error |warning )/;

/**
 * The one owner of the screen and the keyboard, and of the standard streams when they lead elsewhere.
 *
 * All output passes through one queue. The progress lines make room for each write, and whoever borrows the terminal
 * takes a turn in that queue, so that later output waits for them.
 */
export class Terminal {
  static #only?: Terminal;
  readonly stdout: Channel = new Channel(Deno.stdout);
  readonly stderr: Channel = new Channel(Deno.stderr);
  readonly keyboard: KeyboardClaims = new KeyboardClaims();
  /** Changes what a duty's own code writes to stdout. While it is set, that includes `Deno.stdout`. */
  rewriteLog?: (text: string, atLineStart: boolean) => string;
  /** Hears what a duty's own code prints through `console`, without its secrets. */
  onLog?: (text: string) => void;
  readonly #queue = new WriteQueue();
  #progress?: Progress;
  #modes?: TerminalModes;
  #lastWritten = this.stdout;
  #backlog = 0;
  #loans = 0;
  #pauses = 0;
  #deadlines = 0;
  #directWriters = 0;

  static get shared(): Terminal {
    return Terminal.#only ??= new Terminal();
  }

  private constructor() {
    for (const name of ["stdout", "stderr"] as const) {
      followWrites(name, (bytes) => this[name].hasUnseenOutput ||= bytes[bytes.length - 1] !== NEWLINE);
    }
    takeOverConsole((stream, text) => this.#log(stream, text));
    takeOverStdout(() => this.rewriteLog && ((text) => this.#log("stdout", text)));
  }

  /** Whether one of the standard streams is a terminal. */
  get isPresent(): boolean {
    return this.stdout.isTerminal || this.stderr.isTerminal || Deno.stdin.isTerminal();
  }

  /** Why some output was lost, if it was not just that its reader has gone. */
  get failure(): unknown {
    return this.stdout.failure ?? this.stderr.failure ?? this.#queue.failure;
  }

  get showsProgress(): boolean {
    return this.#progress?.isVisible ?? false;
  }

  /** Whether a command seems to wait for an answer. */
  get showsQuestion(): boolean {
    return this.#progress?.hasQuestion ?? false;
  }

  /** Prints whole lines, from the start of a line. `pieces` is read as the reader takes it. */
  print(stream: StreamName, pieces: Iterable<string>): void {
    this.#queue.add(this.#lines(this[stream], pieces));
  }

  /** As `print`, for a short message that must come before whatever the caller's code does next. */
  printAtOnce(stream: StreamName, lines: string): void {
    this.#addAtOnce(this[stream], this.#lines(this[stream], [lines]));
  }

  writeAtOnce(stream: StreamName, data: Data): void {
    this.#addAtOnce(this[stream], this.#pieces(this[stream], [data]));
  }

  /** Passes on a command's output: text in whole lines, or bytes as they come. Resolves when it is written. */
  async passOn(stream: StreamName, data: Data): Promise<void> {
    this.#backlog += data.length;
    const channel = this[stream];
    await this.#queue.add(typeof data === "string" ? this.#lines(channel, [data]) : this.#pieces(channel, [data]));
    this.#backlog -= data.length;
  }

  get isBackedUp(): boolean {
    return this.#backlog > (this.#loans > 0 ? BACKLOG_BYTES_WHILE_LENT : BACKLOG_BYTES);
  }

  /** Whether a wait has given up on the reader, and it has taken nothing since. */
  get isStalled(): boolean {
    return this.#queue.isStalled;
  }

  /** Resolves once all output so far is written. After `stopWaiting` has aborted, it gives up on a stalled reader. */
  written(stopWaiting: AbortSignal): Promise<void> {
    return this.#queue.written(stopWaiting);
  }

  /** As `written`, for work that need not wait for a borrower, nor for a reader that is known to have stalled. */
  async caughtUp(stopWaiting: AbortSignal): Promise<void> {
    if (this.#loans === 0 && !this.isStalled) await this.#queue.written(stopWaiting);
  }

  /** While a time limit runs, not even a short message may block on a reader. */
  keepDeadline(): Disposable {
    this.#deadlines++;
    return { [Symbol.dispose]: () => void this.#deadlines-- };
  }

  /** The progress lines, where they can be drawn. */
  async progress(style: Style): Promise<Progress | undefined> {
    if (!isInteractive(this.stdout)) return undefined;
    const { Progress } = await import("./progress.ts");
    this.#progress ??= new Progress(style, {
      isPaused: () => this.#pauses + this.#loans > 0,
      draw: (codes) => void this.#queue.add(this.#drawing(codes)),
    });
    return this.#progress;
  }

  /** Keeps the progress lines away while a command writes to the terminal as it likes. */
  pauseProgress(): Disposable {
    this.#pauses++;
    this.#eraseProgress();
    return { [Symbol.dispose]: () => void this.#pauses-- };
  }

  /** Notes that a command writes to the standard streams by itself, and may leave a line unfinished. */
  shareStreams(): Disposable {
    this.#directWriters++;
    const end = () => {
      this.#directWriters--;
      this.stdout.hasUnseenOutput = this.stderr.hasUnseenOutput = true;
    };
    return { [Symbol.dispose]: end };
  }

  /** Waits for the screen and the keyboard. Until the result is disposed of, all other output waits. */
  async borrow(signal?: AbortSignal): Promise<Disposable> {
    const turn = Promise.withResolvers<void>();
    const returned = Promise.withResolvers<void>();
    using loan = new DisposableStack();
    this.#loans++;
    loan.defer(() => void this.#loans--);
    loan.defer(returned.resolve);
    this.#eraseProgress();
    if (this.stdout.isTerminal) this.print("stdout", []);
    if (this.stderr.isTerminal) this.print("stderr", []);
    this.#queue.inTurn(() => {
      turn.resolve();
      return returned.promise;
    });
    await abortable(turn.promise, signal);
    return loan.move();
  }

  /** The way back to the terminal's modes. Call it before a command starts. */
  async modes(): Promise<TerminalModes | undefined> {
    if (!this.isPresent) return undefined;
    const { TerminalModes } = await import("./modes.ts");
    this.#modes ??= new TerminalModes([this.stdout, this.stderr].find(isInteractive), this.#queue);
    this.#modes.remember();
    return this.#modes;
  }

  /** The terminal has echoed `^C` where the next line is about to start. */
  wipeCtrlC(): void {
    if (!isInteractive(this.stdout)) return;
    this.#eraseProgress();
    this.#queue.add(this.#drawing(() => this.stdout.atLineStart && !this.#modes?.isInBackground ? "\r\x1b[K" : ""));
  }

  #log(stream: StreamName, text: string): void {
    const channel = this[stream];
    const rewrite = stream === "stdout" ? this.rewriteLog : undefined;
    const masked = SECRETS.mask(text);
    this.onLog?.(masked);
    // Where the line stands is known only when the write has its turn.
    const pieces = [masked].values().map((piece) => rewrite?.(piece, channel.atLineStart) ?? piece);
    this.#addAtOnce(channel, this.#pieces(channel, pieces));
  }

  #addAtOnce(channel: Channel, writes: Iterable<Write>): void {
    if (this.#deadlines > 0 && !channel.isTerminal) this.#queue.add(writes);
    else this.#queue.addAtOnce(writes);
  }

  #eraseProgress(): void {
    const progress = this.#progress;
    if (progress) this.#queue.add(this.#drawing(() => progress.erase()));
  }

  *#drawing(codes: () => string): Generator<Write> {
    yield [this.stdout, codes()];
  }

  *#lines(channel: Channel, pieces: Iterable<string>): Generator<Write> {
    const last = this.#lastWritten;
    if (!last.atLineStart && last.isTerminal) yield* this.#pieces(last, ["\n"]);
    if (!channel.atLineStart) yield* this.#pieces(channel, ["\n"]);
    for (const piece of pieces) {
      const mayBeInLine = channel.hasUnseenOutput || this.#directWriters > 0;
      yield* this.#pieces(channel, [mayBeInLine && WORKFLOW_COMMAND.test(piece) ? `\n${piece}` : piece]);
    }
  }

  *#pieces(channel: Channel, pieces: Iterable<Data>): Generator<Write> {
    for (const piece of pieces) {
      const [before, after] = channel.isTerminal && this.#progress?.makeRoomFor(piece) || ["", ""];
      this.#lastWritten = channel;
      yield* [[this.stdout, before], [channel, channel.track(piece)], [this.stdout, after]] as const;
    }
  }
}
