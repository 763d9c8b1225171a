import { DutyError, type StopSignal } from "../core/error.ts";
import { ignore } from "../core/wait.ts";
import { IGNORES_HANGUP } from "../process/process_table.ts";
import { type Counters, type Instruction, listenerSource, startListener } from "./listener_thread.ts";

/** No machine takes this long to start a thread. */
const START_MS = 60_000;

type Instruct = (instruction: Instruction) => void;
type OnSignal = (signal: StopSignal) => void;

/** Where the listener runs. `THREADS` says what each is good for. */
export type Thread = "main thread" | "web worker" | "node worker";

/** The signals that stop duty. */
export function stopSignals(os: string, ignoresHangup: boolean): StopSignal[] {
  if (os === "windows") return ["SIGINT", "SIGBREAK", "SIGHUP"];
  return ignoresHangup ? ["SIGINT", "SIGTERM", "SIGQUIT"] : ["SIGINT", "SIGTERM", "SIGQUIT", "SIGHUP"];
}

export const STOP_SIGNALS: readonly StopSignal[] = stopSignals(Deno.build.os, IGNORES_HANGUP);

/**
 * The only listener for the signals that stop duty. Where code of the user's runs it needs a thread of its own: on the
 * main thread it could not run while a duty is busy, and would yet keep the system from ending duty.
 */
export class Listener {
  readonly #counters: Counters = { isListening: counter(), received: counter(), handled: counter(), holds: counter() };
  readonly #instruct: Instruct;

  /** `onSignal` must lead to one call of `acknowledge`. */
  constructor(readonly thread: Thread, onSignal: OnSignal) {
    if (IGNORES_HANGUP) Deno.addSignalListener("SIGHUP", ignore);
    this.#instruct = THREADS[thread](onSignal);
  }

  /** Whether a signal has yet to be acknowledged. In a worker that is known while the event loop stands still. */
  get hasPending(): boolean {
    return Atomics.load(this.#counters.received, 0) > Atomics.load(this.#counters.handled, 0);
  }

  /** Blocks until signals are caught. A thread takes long to get there, so `meanwhile` is done in that time. */
  listen(meanwhile: () => void): void {
    const counters = this.#counters;
    Atomics.store(counters.isListening, 0, 0);
    this.#instruct({ kind: "listen", signals: STOP_SIGNALS, counters });
    meanwhile();
    // Twice, since Ctrl-Z may use up one wait.
    const timesOut = () => Atomics.wait(counters.isListening, 0, 0, START_MS / 2) === "timed-out";
    if (timesOut() && timesOut()) throw new DutyError("cannot listen for signals: the thread for it has not started");
  }

  /** Gives signals their usual effect again, and with them any that has not been acknowledged. */
  release(): void {
    this.#instruct({ kind: "release", handled: Atomics.load(this.#counters.handled, 0) });
  }

  acknowledge(): void {
    Atomics.add(this.#counters.handled, 0, 1);
  }

  /** Says that there is something to finish, for which a busy main thread is given more time. Returns the way back. */
  hold(): () => void {
    Atomics.add(this.#counters.holds, 0, 1);
    return () => void Atomics.sub(this.#counters.holds, 0, 1);
  }

  /** Names a process that must not outlive a stuck main thread. Returns the way to forget it. */
  track(pid: number): () => void {
    this.#instruct({ kind: "track", pid });
    return () => this.#instruct({ kind: "forget", pid });
  }
}

function counter(): Int32Array {
  return new Int32Array(new SharedArrayBuffer(4));
}

/** The main thread costs nothing, and is right only while nothing can block it for long. */
const THREADS = { "main thread": startListener, "web worker": webWorker, "node worker": nodeWorker };

/** It takes 10 ms to start, erases the terminal's current line as it does, and keeps the process from ending by itself. */
function webWorker(onSignal: OnSignal): Instruct {
  const code =
    `const take = ${listenerSource()}((signal) => postMessage(signal)); onmessage = ({ data }) => take(data);`;
  const worker = new Worker(`data:text/javascript,${encodeURIComponent(code)}`, { type: "module" });
  worker.onmessage = ({ data }) => onSignal(data);
  return (instruction) => worker.postMessage(instruction);
}

/** It does neither, and so suits a script, but takes four times as long. */
function nodeWorker(onSignal: OnSignal): Instruct {
  const { Worker } = globalThis.process.getBuiltinModule("node:worker_threads");
  const code = `const port = require("node:worker_threads").parentPort;
    port.on("message", ${listenerSource()}((signal) => port.postMessage(signal)));`;
  const worker = new Worker(/* untracked */ code, { eval: true });
  worker.on("message", onSignal);
  worker.unref();
  return (instruction) => worker.postMessage(instruction);
}
