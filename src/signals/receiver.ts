// The one place where signals come in. None is lost, because:
//
// - Until the first command, question or piece of a duty's code, a signal ends the process, which has started nothing.
// - From then until the last run has ended, the same listener catches every signal, and counts it in shared memory.
// - A command starts only while `isBehind` is false, and a run ends only then. So neither slips past a signal that has
//   been counted, however long the event loop has stood still.
// - A signal that is counted and then not handled is raised again by the listener, and ends the process.
import type { StopSignal } from "../core/error.ts";
import { settlesWithin, sleep } from "../core/wait.ts";
import { Listener, type Thread } from "./listener.ts";
import { GroupSignalProbe } from "./group_signal_probe.ts";

/** `deno task` and `npm run` pass on a signal that duty has had with its group already, within this time. */
const FORWARDED_MS = 1000;
/** `timeout` sends its SIGTERM twice, to duty and to the group, within this time. */
const DOUBLE_TERM_MS = 50;
/** A signal that the probe has had reaches the listener within this time, or was not meant for duty. */
const LAG_SECONDS = 2;
/** A listener on the main thread hears nothing while that is at work. After this long it is given a turn. */
const MAX_BLOCKED_MS = 10;

export interface ReceivedSignal {
  readonly signal: StopSignal;
  /** Whether the whole process group has had it, as it has a Ctrl-C. */
  readonly toGroup: boolean;
}

type Subscriber = (received: ReceivedSignal) => void;

let thread: Thread = "node worker";
let shared: Receiver | undefined;

/** The process's receiver. Its listener stays for good where it is first put. */
export function receiver(): Receiver {
  return shared ??= new Receiver(thread);
}

export function receiverIfAny(): Receiver | undefined {
  return shared;
}

/** Says that this process is the program, which shows no prompt before it has a receiver, and ends by `Deno.exit`. */
export function declareProgram(): void {
  thread = "web worker";
}

export function isProgram(): boolean {
  return thread !== "node worker";
}

/** Says that the program will run no code of the user's. Returns whether it then listens on its main thread. */
export function declareNoUserCode(): boolean {
  // A script may run code at any time.
  if (thread === "web worker" && !shared) thread = "main thread";
  return thread === "main thread";
}

export class Receiver {
  readonly listener: Listener;
  hasGroupBeenInterrupted = false;
  readonly #subscribers = new Set<Subscriber>();
  #probe?: GroupSignalProbe;
  #queue = Promise.resolve();
  #nextHandled = Promise.withResolvers<void>();
  #lastTurn = 0;
  #last?: ReceivedSignal & { readonly time: number };

  constructor(thread: Thread) {
    this.listener = new Listener(thread, (signal) => {
      this.#queue = this.#queue.then(() => this.#handle(signal));
    });
  }

  /** Whether the process is the program, and its last run has ended. */
  get isProgramOver(): boolean {
    return this.listener.thread !== "node worker" && this.#subscribers.size === 0;
  }

  /** Whether a signal may have come that the subscribers have yet to hear of. */
  get isBehind(): boolean {
    const { hasPending, thread } = this.listener;
    return hasPending || (thread === "main thread" && performance.now() - this.#lastTurn > MAX_BLOCKED_MS);
  }

  /** `subscriber` hears of every signal from now on, once. */
  subscribe(subscriber: Subscriber): void {
    if (this.#subscribers.size === 0) {
      this.listener.listen(() => this.#probe = new GroupSignalProbe());
      this.#lastTurn = performance.now();
    }
    this.#subscribers.add(subscriber);
  }

  /** Takes a turn of the event loop at least. */
  async unsubscribe(subscriber: Subscriber): Promise<void> {
    while (this.isBehind) await this.catchUp();
    this.#subscribers.delete(subscriber);
    if (this.#subscribers.size > 0) return await sleep(0);
    this.listener.release();
    // Waiting for the probe is such a turn, and costs less than the shortest timer.
    if (!await this.#probe?.stop()) await sleep(0);
  }

  /** Resolves once the signals that have been counted have taken effect. */
  async catchUp(): Promise<void> {
    while (this.isBehind) await (this.listener.hasPending ? this.#untilHandled() : this.#giveTurn());
  }

  /** As `catchUp`, and also for each signal that the group has had by now. A child can die of it before it is counted. */
  async flush(): Promise<void> {
    const probe = this.#probe;
    const askedAt = performance.now();
    await probe?.update();
    if (probe?.isPresent) this.#lastTurn = Math.max(this.#lastTurn, askedAt);
    while (probe?.hasUnclaimed && !this.listener.hasPending) {
      if (!await this.#untilHandled()) probe.forget();
    }
    await this.catchUp();
  }

  /** Two timers, since the first may be run ahead of a signal that is waiting. */
  async #giveTurn(): Promise<void> {
    await sleep(0);
    await sleep(0);
    this.#lastTurn = performance.now();
  }

  /** The timer also keeps a script alive, which its listener's thread does not. */
  #untilHandled(): Promise<boolean> {
    return settlesWithin(this.#nextHandled.promise, LAG_SECONDS);
  }

  async #handle(signal: StopSignal): Promise<void> {
    // Two signals in quick succession may arrive as one. The probe has counted them.
    const timesToGroup = await this.#probe?.claim(signal) ?? 0;
    for (let i = 0; i < Math.max(timesToGroup, 1); i++) this.#publish({ signal, toGroup: timesToGroup > 0 });
    this.listener.acknowledge();
    this.#nextHandled.resolve();
    this.#nextHandled = Promise.withResolvers();
  }

  #publish(received: ReceivedSignal): void {
    // The last run has just ended. The listener raises the signal again, and that must not be taken for a duplicate.
    if (this.#subscribers.size === 0) return;
    const time = performance.now();
    if (this.#last && isDuplicate(received, this.#last, time - this.#last.time)) return;
    this.#last = { ...received, time };
    if (received.signal === "SIGINT" && received.toGroup) this.hasGroupBeenInterrupted = true;
    for (const subscriber of [...this.#subscribers]) subscriber(received);
  }
}

function isDuplicate(received: ReceivedSignal, last: ReceivedSignal, elapsedMs: number): boolean {
  if (received.signal !== last.signal) return false;
  if (last.toGroup && !received.toGroup) return elapsedMs < FORWARDED_MS;
  return received.signal === "SIGTERM" && elapsedMs < DOUBLE_TERM_MS;
}
