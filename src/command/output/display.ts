import { isCi } from "../../core/meta.ts";
import type { StreamName } from "../../process/runner.ts";
import { nameOf, type ReportOptions } from "../../report/report.ts";
import type { TerminalModes } from "../../report/terminal/modes.ts";
import type { ProgressLine } from "../../report/terminal/progress.ts";
import { activeDuty, withActiveDuty } from "../active_duty.ts";
import type { ResolvedCommand } from "../command.ts";
import type { CommandOutcome } from "../command_run.ts";
import type { RunOptions } from "../options.ts";
import type { CommandOrigin } from "../supervisor.ts";
import { type Extras, wire, type Wiring } from "./wiring.ts";

/** An exit code above this one means that a signal has ended the command. */
const SIGNAL_CODES = 128;

/** One try at a command, as the terminal sees it: a progress line, a share of the screen, or all of it. */
export class CommandDisplay implements Disposable {
  readonly #held = new DisposableStack();
  readonly #wiring: Wiring;
  #line?: ProgressLine;
  #modes?: TerminalModes;
  #hasTerminal = false;

  private constructor(
    private readonly target: ResolvedCommand,
    private readonly options: RunOptions & ReportOptions,
    private readonly origin: CommandOrigin,
    private readonly needs: Extras,
  ) {
    this.#wiring = wire(options, origin, needs);
  }

  /** Waits until the command may start. */
  static async open(
    target: ResolvedCommand,
    options: RunOptions,
    origin: CommandOrigin,
    needs: Extras,
  ): Promise<CommandDisplay> {
    const display = new CommandDisplay(target, options, origin, needs);
    using guard = new DisposableStack();
    guard.use(display);
    await display.#open();
    guard.move();
    return display;
  }

  /** What the command's run needs, to show its output here. */
  get extras(): Extras {
    const showsOutput = this.#line && !this.options.quiet;
    return showsOutput ? { ...this.needs, preview: (stream, bytes) => this.#preview(stream, bytes) } : this.needs;
  }

  /** Runs the command. If it is killed, the terminal is put back, which it had no chance to do. */
  async during(run: () => Promise<CommandOutcome>): Promise<CommandOutcome> {
    const outcome = await (this.#isProgram ? outsideCapture(run) : run());
    const wasKilled = outcome.stopReason !== undefined || outcome.result.code > SIGNAL_CODES;
    if (!wasKilled) return outcome;
    if (this.#hasTerminal) await this.#modes?.restore(true);
    else this.#modes?.restoreInTurn(this.#writesFreely);
    return outcome;
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  get #isProgram(): boolean {
    return typeof this.target.action !== "function";
  }

  get #hasKeyboard(): boolean {
    return this.#wiring.stdin === "inherit" && this.origin.supervisor.reporter.canAsk;
  }

  /** Whether its output reaches the terminal unchanged, and not in whole, labelled lines. */
  get #writesFreely(): boolean {
    const { output, live } = this.#wiring;
    return output === "inherit" || (live.length > 0 && this.origin.label === undefined);
  }

  async #open(): Promise<void> {
    const { terminal } = this.origin.supervisor.reporter;
    if (this.options.disown) return;
    if (this.#wiring.output === "inherit") this.#held.use(terminal.shareStreams());
    if (this.options.interactive && this.#isProgram) return await this.#takeTerminal();
    if (this.#hasKeyboard && this.#isProgram) this.#held.use(await terminal.keyboard.share(this.origin.signal));
    if (this.#isProgram) this.#modes = await terminal.modes();
    if (this.options.timeout) this.#held.use(terminal.keepDeadline());
    if (isCi() && !terminal.stdout.isTerminal) await this.#startHeartbeat();
    if (!this.#writesFreely) return await this.#showProgress();
    this.#held.use(terminal.pauseProgress());
    // What the command writes by itself must not overtake what waits.
    if (this.#wiring.output === "inherit") await terminal.written(this.origin.supervisor.reporter.stopWaiting);
  }

  async #takeTerminal(): Promise<void> {
    const { signal, supervisor: { reporter: { terminal }, interrupts } } = this.origin;
    const { takeTurn } = await import("../../report/terminal/turns.ts");
    this.#held.use(await takeTurn(terminal, this.options.title ?? this.target.text, { signal }));
    this.#modes = await terminal.modes();
    this.#hasTerminal = true;
    // A Ctrl-C from before this moment is duty's.
    while (interrupts.isBehind) await interrupts.catchUp();
    if (terminal.isPresent) this.#held.use(interrupts.leaveCtrlCToCommand());
  }

  /** What its progress is shown as. Nothing if the options want none. */
  get #name(): string | undefined {
    const { fmt = "pretty", progress = true, silent, title, owner } = this.options;
    const isShown = progress && !silent && fmt === "pretty";
    return isShown ? nameOf(title || this.target.text, owner ?? this.origin.label) : undefined;
  }

  async #startHeartbeat(): Promise<void> {
    const name = this.#name;
    if (name === undefined) return;
    const { heartbeat } = await import("../../report/heartbeat.ts");
    this.#held.defer(heartbeat(name, this.origin.supervisor.reporter));
  }

  async #showProgress(): Promise<void> {
    const name = this.#name;
    if (name === undefined) return;
    const { label, supervisor: { reporter } } = this.origin;
    const kind = this.#isProgram ? "program" : "function";
    const lines = await reporter.terminal.progress(reporter.style);
    this.#line = this.#held.use(
      lines?.add({ text: () => name, label, keyboard: this.#hasKeyboard ? kind : undefined }),
    );
  }

  #preview(stream: StreamName, bytes: Uint8Array): void {
    this.#line?.show(bytes, this.#wiring.live.includes(stream));
  }
}

/** A program that `ctx.run` starts has its own options, also when it is called from a function that is captured. */
function outsideCapture<T>(start: () => Promise<T>): Promise<T> {
  const active = activeDuty();
  return active?.capture ? withActiveDuty({ ...active, capture: undefined }, start) : start();
}
