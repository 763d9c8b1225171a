// What the listener runs, on whichever thread.
//
// It counts each signal in shared memory and posts it. From there a signal has three ways to go, and no fourth: the
// main thread handles it; or that thread is stuck, and `giveUp` raises the signal again; or the last run has ended
// first, and `release` does.
import { attempt, type StopSignal } from "../core/error.ts";
import { listProcesses, TABLE_FUNCTIONS } from "../process/process_table.ts";

/** The numbers that the two threads share, each in an array of its own. */
export type Counters = Readonly<Record<"isListening" | "received" | "handled" | "holds", Int32Array>>;

export type Instruction =
  | { readonly kind: "listen"; readonly signals: readonly StopSignal[]; readonly counters: Counters }
  | { readonly kind: "release"; readonly handled: number }
  | { readonly kind: "track" | "forget"; readonly pid: number };

/**
 * `startListener` as an expression for a worker, which then needs no file: a bundle of duty may be a single one. So
 * these functions can refer only to each other and to globals, which a test checks.
 */
export function listenerSource(): string {
  // `deno bundle --keep-names` wraps inner functions in a helper of its own. This one shows what that is called.
  const helper = /([\w$]+)\(\(/.exec(String(() => ({ named: () => {} })))?.[1];
  const standIn = helper ? `const ${helper} = (wrapped) => wrapped;` : "";
  // A bundler may give a function another name inside than outside, and the others know it by the outer one.
  const declared = [() => attempt, ...TABLE_FUNCTIONS].map((it) => `const ${/[\w$]+$/.exec(`${it}`)} = ${it()};`);
  return `(() => { ${[standIn, ...declared].join("\n")}\nreturn ${startListener}; })()`;
}

/** Returns what takes the main thread's instructions. */
export function startListener(post: (signal: StopSignal) => void): (instruction: Instruction) => void {
  const isWindows = Deno.build.os === "windows";
  const listeners = new Map<StopSignal, () => void>();
  const pids = new Set<number>();
  let counters: Counters;
  let lastSignal: StopSignal;
  let isWanted = false;
  let isGivingUp = false;
  const count = (name: keyof Counters) => Atomics.load(counters[name], 0);
  const pause = (ms = 100) => new Promise((done) => setTimeout(done, ms));
  const raise = (signal: StopSignal) => Deno.kill(Deno.pid, isWindows ? "SIGKILL" : signal);

  function listen(): void {
    for (const [signal, listener] of listeners) attempt(() => Deno.addSignalListener(signal, listener));
  }

  function stopListening(): void {
    for (const [signal, listener] of listeners) {
      Deno.removeSignalListener(signal, listener);
      // Deno drops a signal that is on its way to a listener that has gone. Given a name that can be read only once, it
      // notes the listener and then fails to catch anything for it, so that this last signal still finds it.
      const once = [signal];
      attempt(() => {
        Deno.addSignalListener({ toString: () => once.pop() } as StopSignal, listener);
        Deno.removeSignalListener(signal, listener);
      });
    }
  }

  async function receive(signal: StopSignal): Promise<void> {
    if (!isWanted) return raise(signal);
    lastSignal = signal;
    const number = Atomics.add(counters.received, 0, 1) + 1;
    post(signal);
    const isUnanswered = () => isWanted && count("handled") < number;
    // Pauses are counted, not time, of which any amount may pass under Ctrl-Z.
    for (let pauses = 0; isUnanswered() && pauses < (count("holds") > 0 ? 20 : 5); pauses++) await pause();
    if (isUnanswered() && !isGivingUp) await giveUp();
  }

  async function giveUp(): Promise<void> {
    isGivingUp = true;
    const message = "duty: stopped while busy in a duty's own code, so no clean-up could run\n";
    for (const pid of descendants()) attempt(() => Deno.kill(pid, "SIGTERM"));
    // Not waited for long, since a reader that has stalled may be what the main thread is stuck on.
    const said = count("holds") > 0 && Deno.stderr.write(new TextEncoder().encode(message)).catch(() => {});
    await Promise.race([said, pause(2000)]);
    stopListening();
    raise(lastSignal);
    await pause();
    // Still here, so the user's code has a listener of its own.
    isGivingUp = false;
    if (isWanted) listen();
  }

  /** The commands, the children in duty's group that its code has started by itself, and all below them. */
  function descendants(): Set<number> {
    const table = isWindows ? [] : attempt(listProcesses) ?? [];
    const ownGroup = table.find(({ pid }) => pid === Deno.pid)?.group;
    const members = new Set(pids);
    for (const { pid, parent, group } of table) if (parent === Deno.pid && group === ownGroup) members.add(pid);
    for (const member of members) for (const { pid, parent } of table) if (parent === member) members.add(pid);
    return members;
  }

  return (instruction) => {
    switch (instruction.kind) {
      case "track":
        return void pids.add(instruction.pid);
      case "forget":
        return void pids.delete(instruction.pid);
      case "release":
        isWanted = false;
        stopListening();
        if (count("received") > instruction.handled) raise(lastSignal);
        return;
      case "listen":
        counters = instruction.counters;
        for (const it of instruction.signals) listeners.set(it, listeners.get(it) ?? (() => receive(it)));
        isWanted = true;
        listen();
        Atomics.store(counters.isListening, 0, 1);
        Atomics.notify(counters.isListening, 0);
    }
  };
}
