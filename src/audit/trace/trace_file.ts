import { DutyError } from "../../core/error.ts";
import { stat } from "../../core/path.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import { settlesWithin, sleep } from "../../core/wait.ts";
import type { Access } from "./accesses.ts";
import { TraceParser } from "./system_calls.ts";
import { TracedProcesses } from "./traced_processes.ts";

const CHUNK_BYTES = 1 << 16;
const POLL_SECONDS = { whileRunning: 0.05, afterwards: 0.005 };
/** How long what a command has started may outlive it, as a helper does that ends when its pipe closes. */
const LINGER_MS = 1000;
/** How long strace may take to write that a process has ended. */
const LAST_LINE_MS = 3000;

/** The file that strace writes for one command. It is read while it grows. */
export class TraceFile {
  readonly path: string = Deno.makeTempFileSync({ prefix: "duty-trace-" });

  /**
   * Gives each access of a command that runs in `cwd`, and removes the file. `ended` settles when the command has.
   * Throws if the trace is not whole.
   */
  async follow(
    cwd: string,
    ended: Promise<unknown>,
    onAccess: (access: Access) => void,
  ): Promise<{ hasLeftProcesses: boolean }> {
    using _ = this;
    using file = await Deno.open(this.path);
    const parser = new TraceParser();
    const processes = new TracedProcesses(cwd, onAccess);
    const buffer = new Uint8Array(CHUNK_BYTES);
    const decoder = new TextDecoder();
    const catchUp = async () => {
      for (let count; (count = await file.read(buffer));) {
        for (const line of parser.push(decoder.decode(buffer.subarray(0, count)))) processes.take(line);
      }
    };
    while (!await settlesWithin(ended, POLL_SECONDS.whileRunning)) await catchUp();
    await catchUp();
    for (const since = performance.now();; await sleep(POLL_SECONDS.afterwards)) {
      const waited = performance.now() - since;
      await catchUp();
      const { true: alive = [], false: gone = [] } = Object.groupBy(processes.running, ({ pid }) => `${isAlive(pid)}`);
      const hasLeftProcesses = alive.length > 0;
      const isWhole = processes.hasEnded && !gone.some(({ isSeen }) => isSeen) &&
        (hasLeftProcesses || !parser.isMidLine);
      if (!isWhole && waited > LAST_LINE_MS) throw new DutyError("its trace is cut short");
      if (!isWhole || (hasLeftProcesses && waited < LINGER_MS)) continue;
      processes.finish();
      return { hasLeftProcesses };
    }
  }

  [Symbol.dispose](): void {
    if (stat(this.path)) Deno.removeSync(this.path);
  }
}

/** One whose tracer has gone counts as gone: the rest of its work is missing from the trace. */
function isAlive(pid: number): boolean {
  return /^TracerPid:\s*[1-9]/m.test(readOrEmpty(`/proc/${pid}/status`));
}
