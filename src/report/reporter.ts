import { DutyError, Exit, exitCodeOf, Interrupted, reasonOf, Stopped } from "../core/error.ts";
import { isCi } from "../core/meta.ts";
import type { StreamName } from "../process/runner.ts";
import { entryFor } from "./entry.ts";
import { describeError, placeOf } from "./errors.ts";
import { Formats } from "./formats.ts";
import { nameOf, type Report, type ReportOptions } from "./report.ts";
import { SECRETS } from "./secrets.ts";
import type { SlotWaits } from "./slot_waits.ts";
import type { PromptOptions } from "./terminal/questions.ts";
import type { Style } from "./terminal/style.ts";
import { Terminal } from "./terminal/terminal.ts";

export type { ReportOptions };

/** All that one invocation prints. Reports go to stdout, and duty's own messages to stderr. */
export class Reporter {
  readonly terminal: Terminal = Terminal.shared;
  readonly formats: Formats = new Formats(this.terminal);
  /** False under `--silent`, and in a format that a program reads. */
  mayChat = true;
  readonly #noticed = new Set<string>();
  /** A failure becomes an annotation only if no duty catches it, and then needs its output. */
  readonly #tails = new WeakMap<object, Report["tail"]>();
  readonly #interrupted = new AbortController();
  #slotWaits?: Promise<SlotWaits>;

  constructor(readonly program = "duty") {}

  /** The colours of stdout, once `prepare` has run. */
  get style(): Style {
    return this.formats.style;
  }

  /** Whether there is a terminal to ask questions on. */
  get canAsk(): boolean {
    return Deno.stdin.isTerminal();
  }

  /** Aborts once the run must not wait for a stalled reader any more. */
  get stopWaiting(): AbortSignal {
    return this.#interrupted.signal;
  }

  /** Loads what `fmt` needs, and throws if its template is broken. It must come before any other use of `fmt`. */
  prepare(fmt?: string): Promise<void> {
    return this.formats.prepare(fmt);
  }

  report(options: ReportOptions, report: Report): void {
    if (options.silent) return;
    const counted = this.formats.nextNumber(options.fmt);
    const entry = entryFor(report, { ...options, number: options.number ?? counted }, this.terminal.stdout.isTerminal);
    this.#wipeCtrlC(report.error);
    this.formats.print(entry, options.fmt);
    if (report.status !== "failed") return;
    const output = entry.quiet ? undefined : entry.tail;
    if (report.error instanceof Error) this.#tails.set(report.error, output);
    else this.formats.annotate("warning", `exit code ${report.code}`, { title: entry.name, output });
  }

  /** Reports a step that has no output, such as a service that has come up or a duty that was skipped. */
  passed(options: ReportOptions, text: string, status: "passed" | "skipped" = "passed"): void {
    this.report(options, { command: text, status, code: 0 });
  }

  echo({ echoFormat, fmt, dry, owner }: ReportOptions & { dry?: boolean }, command: string): void {
    const named = dry ? nameOf(command, owner) : command;
    this.say(echoFormat?.split("{command}").join(command) ?? this.style.bold(named), fmt);
  }

  /** Prints what the user has asked for, such as a list, as it is. */
  print(lines: string): void {
    this.terminal.printAtOnce("stdout", `${SECRETS.mask(lines)}\n`);
  }

  /** Prints lines that are not a report. In `tap` they are comments. */
  say(lines: string, fmt?: string): void {
    this.#message("stdout", fmt === "tap" ? lines.replace(/^/gm, "# ") : lines);
  }

  /** Prints a message of duty's own. */
  warn(message: string): void {
    this.#message("stderr", `${this.program}: ${message}`);
  }

  /** Whether a person is likely to read stderr: at a terminal, or in the log of a CI job. */
  get hasReader(): boolean {
    return this.terminal.stderr.isTerminal || isCi();
  }

  /** As `warn`, for what no script needs to know. */
  aside(message: string): void {
    if (this.hasReader && this.mayChat) this.warn(message);
  }

  /** Prints a line about the whole run. */
  conclude(line: string): void {
    this.#message("stderr", line);
  }

  noticeOnce(message: string): void {
    if (!this.#noticed.has(message)) this.warn(message);
    this.#noticed.add(message);
  }

  /** Prints an error that has failed the run, unless a report has said it all. */
  error(error: unknown, duty?: string): void {
    this.#wipeCtrlC(error);
    if (error instanceof Stopped || error instanceof Exit) return;
    const isReported = error instanceof DutyError && error.reported;
    const text = SECRETS.mask(isReported ? error.message : describeError(error));
    const message = duty === undefined ? text : `${duty}: ${text}`;
    const hasReport = this.#tails.has(error as object) && isReported;
    if (exitCodeOf(error) !== 0) this.formats.tap?.fail(hasReport ? undefined : message);
    if (!isReported) this.warn(message);
    const output = this.#tails.get(error as object);
    this.formats.annotate("error", text, { title: duty ?? this.program, ...isReported ? {} : placeOf(error), output });
  }

  /** Call at a signal. From then on, a stalled reader holds up neither the clean-ups nor the exit. */
  interrupted(): void {
    this.#interrupted.abort();
  }

  /** Tells someone at a terminal why duty has not ended yet. */
  hintAtKilling(interrupt: unknown): void {
    if (!this.terminal.stderr.isTerminal) return;
    this.#wipeCtrlC(interrupt);
    this.warn("still stopping. Press Ctrl-C again to kill what is running");
  }

  /** From now on `value` is printed as `***`, and so is each of its lines. `isWithheld` says that no command gets it. */
  hideSecret(value: string, { isWithheld = false }: { isWithheld?: boolean } = {}): void {
    SECRETS.add(value, isWithheld);
  }

  holdsSecret(text: string): boolean {
    return SECRETS.mask(text) !== text;
  }

  /** Asks on the terminal, once earlier questions have their answers. Rejects with the reason of `signal`. */
  async ask(question: string, options: PromptOptions, signal: AbortSignal): Promise<string> {
    return await (await import("./terminal/questions.ts")).ask(question, options, signal);
  }

  /** As `ask`, for yes or no. */
  async confirm(question: string, signal: AbortSignal): Promise<boolean> {
    return await (await import("./terminal/questions.ts")).confirm(question, signal);
  }

  /** Shows a progress line that belongs to no command, on a terminal. */
  async status(text: () => string): Promise<Disposable | undefined> {
    return (await this.terminal.progress(this.style))?.add({ text });
  }

  /** Shows that the duty `name` waits because all `jobs` slots are taken, until the result is disposed of. */
  waitingForSlot(name: string, jobs: number): Disposable {
    this.#slotWaits ??= this.#watchSlots();
    const shown = this.#slotWaits.then((waits) => waits.add(name, jobs));
    return { [Symbol.dispose]: () => void shown.then((wait) => wait[Symbol.dispose]()) };
  }

  /** Ends the output of a run, and waits until it is written. Gives `exitCode`, or 1 if a passing run lost output. */
  async close(exitCode = 0, fmt?: string): Promise<number> {
    if (fmt === "tap") await this.prepare(fmt);
    this.formats.close(exitCode);
    await this.terminal.written(this.stopWaiting);
    const { failure } = this.terminal;
    if (failure === undefined) return exitCode;
    this.warn(`cannot write the output: ${reasonOf(failure)}`);
    await this.terminal.written(this.stopWaiting);
    return exitCode || 1;
  }

  async #watchSlots(): Promise<SlotWaits> {
    const { SlotWaits } = await import("./slot_waits.ts");
    const waits = new SlotWaits(this.terminal, (message) => this.warn(message));
    const progress = await this.terminal.progress(this.style);
    if (progress) progress.footer = () => waits.describe();
    return waits;
  }

  #wipeCtrlC(error: unknown): void {
    if (error instanceof Interrupted) this.terminal.wipeCtrlC();
  }

  #message(stream: StreamName, lines: string): void {
    this.terminal.printAtOnce(stream, this.formats.inert(stream, `${SECRETS.mask(lines)}\n`));
  }
}
