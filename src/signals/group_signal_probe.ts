import { attempt, type StopSignal } from "../core/error.ts";
import { ignore } from "../core/wait.ts";
import { PROBE_OPENING } from "../process/marks.ts";
import { STOP_SIGNALS } from "./listener.ts";

const NEWLINE = Uint8Array.of(10);

/** Prints the name of each signal, and answers each line that it reads with the end of a line. */
function script(signals: readonly StopSignal[]): string {
  const traps = signals.map((signal) => `trap 'printf "${signal} "; again=1' ${signal.slice(3)}; `).join("");
  return `${PROBE_OPENING} ${traps}trap '' TSTP TTIN TTOU${signals.includes("SIGHUP") ? "" : " HUP"}
while again=; do if read _; then echo; elif [ -z "$again" ]; then exit; fi; done`;
}

/** What to start as the probe. Windows needs none, since a console sends its signals to all of its processes. */
export function probeCommand(os: string, signals: readonly StopSignal[]): string[] | undefined {
  return os === "windows" ? undefined : ["/bin/sh", "-c", script(signals)];
}

/**
 * Tells a signal sent to duty's whole process group, as Ctrl-C is, from one sent to duty alone.
 *
 * Only the second kind must be passed on, and Deno does not say who sent a signal. So an idle shell waits in the
 * same group: what it has had, the commands have had too. It ends by itself when duty does.
 */
export class GroupSignalProbe {
  #child = start();
  #unclaimed: string[] = [];
  #lastUpdate = Promise.resolve();
  #nextUpdate?: Promise<void>;

  get isPresent(): boolean {
    return this.#child !== undefined;
  }

  /** Whether, at the last `update`, the group had had a signal that nobody has claimed. */
  get hasUnclaimed(): boolean {
    return this.#unclaimed.length > 0;
  }

  /** Learns of every signal that the group has had by now. All who wait for their turn share one question. */
  update(): Promise<void> {
    this.#nextUpdate ??= this.#lastUpdate.then(() => {
      this.#nextUpdate = undefined;
      return this.#ask();
    });
    this.#lastUpdate = this.#nextUpdate;
    return this.#nextUpdate;
  }

  /** How often the group has had `signal` since this was last asked. */
  async claim(signal: StopSignal): Promise<number> {
    if (Deno.build.os === "windows") return 1;
    this.#send("SIGCONT"); // The group may have been stopped, and only duty woken.
    await this.update();
    const before = this.#unclaimed.length;
    this.#unclaimed = this.#unclaimed.filter((name) => name !== signal);
    return before - this.#unclaimed.length;
  }

  forget(): void {
    this.#unclaimed = [];
  }

  /** Ends the shell, and says whether there was one to wait for. */
  async stop(): Promise<boolean> {
    const child = this.#child;
    const wasAlive = this.#send("SIGKILL");
    this.#child = undefined;
    if (!child) return false;
    child.ref();
    await this.#lastUpdate;
    await release(child);
    return wasAlive;
  }

  #send(signal: Deno.Signal): boolean {
    return attempt(() => (this.#child!.kill(signal), true)) ?? false;
  }

  async #ask(): Promise<void> {
    const child = this.#child;
    if (!child) return;
    child.ref();
    const answer = await answerOf(child);
    this.#unclaimed.push(...answer.match(/\w+/g) ?? []);
    if (child !== this.#child) return;
    if (answer.includes("\n")) return child.unref();
    // It has died, most likely of a signal that came before its traps were set.
    this.#child = start();
    const { signal } = await release(child);
    if (STOP_SIGNALS.some((name) => name === signal)) this.#unclaimed.push(signal!);
  }
}

/** A line, or less if the shell has died. */
async function answerOf(child: Deno.ChildProcess): Promise<string> {
  const [writer, reader] = [child.stdin.getWriter(), child.stdout.getReader()];
  await writer.write(NEWLINE).catch(ignore);
  let answer = "";
  while (!answer.includes("\n")) {
    const { value } = await reader.read();
    if (!value) break;
    answer += String.fromCharCode(...value);
  }
  writer.releaseLock();
  reader.releaseLock();
  return answer;
}

async function release(child: Deno.ChildProcess): Promise<Deno.CommandStatus> {
  await Promise.allSettled([child.stdin.close(), child.stdout.cancel()]);
  return await child.status;
}

function start(): Deno.ChildProcess | undefined {
  const [program, ...args] = probeCommand(Deno.build.os, STOP_SIGNALS) ?? [];
  if (!program) return undefined;
  const streams = { stdin: "piped", stdout: "piped", stderr: "null" } as const;
  // There may be no /bin/sh here, or no leave to run it.
  const child = attempt(() => new Deno.Command(program, { args, cwd: "/", clearEnv: true, ...streams }).spawn());
  child?.unref();
  return child;
}
