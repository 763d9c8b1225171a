import { Interrupted } from "../core/error.ts";
import { sleep } from "../core/wait.ts";
import { passToOwnChildren } from "./forwarding.ts";
import { announceCtrlC } from "./ctrl_c_owner_file.ts";
import { type ReceivedSignal, receiver } from "./receiver.ts";

/** What signals mean to one invocation: the first asks work to stop, and each later one kills what is running. */
export class Interrupts {
  readonly #subscriber = (received: ReceivedSignal) => this.#receive(received);
  readonly #first = new AbortController();
  #again = new AbortController();
  #isListening = false;
  #releaseCleanUps?: () => void;
  /** Commands that have Ctrl-C to themselves. It is the process's, whichever invocation has given it away. */
  static #ctrlCOwners = 0;

  /** Aborts at the first signal, with an `Interrupted`. */
  get first(): AbortSignal {
    return this.#first.signal;
  }

  /** Aborts at the next signal that is not the first. */
  get again(): AbortSignal {
    return this.#again.signal;
  }

  /**
   * Call before the first command, question or piece of a duty's code. Until then a signal just ends the process, and a
   * run that finds nothing to do does not pay for catching any.
   */
  listen(): void {
    if (this.#isListening) return;
    receiver().subscribe(this.#subscriber);
    this.#isListening = true;
  }

  /** Whether a signal may have come that has yet to take effect. Nothing should start until `catchUp` has resolved. */
  get isBehind(): boolean {
    return receiver().isBehind;
  }

  /** Resolves once the signals that duty has had have taken effect. It costs nothing if there are none. */
  catchUp(): Promise<void> {
    return receiver().catchUp();
  }

  /** As `catchUp`, and also for a signal that is still on its way to duty, but has reached its commands. */
  flush(): Promise<void> {
    return receiver().flush();
  }

  /** Call before starting a process. Returns what to call when it has ended. */
  hold(): () => void {
    return receiver().listener.hold();
  }

  /** Names a process that must not outlive a busy duty. Returns the way to forget it. */
  track(pid: number): () => void {
    return receiver().listener.track(pid);
  }

  /** Says that there are clean-ups, for whose sake a duty that is busy when a signal comes is waited for longer. */
  expectCleanUps(): void {
    this.#releaseCleanUps ??= this.hold();
  }

  /** Until it is disposed, the terminal's Ctrl-C is a command's own affair and does not stop the run. */
  leaveCtrlCToCommand(): Disposable {
    if (Interrupts.#ctrlCOwners === 0) announceCtrlC("command owns it");
    Interrupts.#ctrlCOwners++;
    const ownership = new DisposableStack();
    ownership.defer(() => {
      Interrupts.#ctrlCOwners--;
      if (Interrupts.#ctrlCOwners === 0) announceCtrlC("duty owns it");
    });
    return ownership;
  }

  /** Takes a turn of the event loop at least, in which a rejection that nobody handles comes to light. */
  async close(): Promise<void> {
    await (this.#isListening ? receiver().unsubscribe(this.#subscriber) : sleep(0));
    this.#releaseCleanUps?.();
    if (this.first.aborted && receiver().isProgramOver) await passToOwnChildren(this.first.reason);
  }

  #receive({ signal, toGroup }: ReceivedSignal): void {
    if (signal === "SIGINT" && toGroup && Interrupts.#ctrlCOwners > 0) return announceCtrlC("command has had one");
    if (!this.first.aborted) return this.#first.abort(new Interrupted(signal, toGroup));
    // A closing terminal sends SIGHUP more than once, and nobody is there to insist.
    if (signal === "SIGHUP") return;
    const again = this.#again;
    this.#again = new AbortController();
    again.abort(this.first.reason);
  }
}
