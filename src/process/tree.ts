import { sleep } from "../core/wait.ts";
import { taskkill } from "./launch.ts";
import { listProcesses, type ProcessInfo } from "./process_table.ts";
import type { StopRequest } from "./runner.ts";

const GRACE_SECONDS = 2;
const POLL_SECONDS = 0.02;

/**
 * A command and all that it started.
 *
 * Commands stay in duty's process group, or they would lose /dev/tty, so there is no group to signal. Members are
 * found by descent, and orphans by a mark that they inherit in their environment.
 */
export class ProcessTree {
  readonly #known = new Map<number, string>();
  readonly #beyondReach = new Set<number>();

  constructor(
    private readonly root: { pid: number; status: Promise<unknown>; running(): boolean },
    private readonly mark: string,
  ) {}

  async stop({ signal, delivered = false }: StopRequest): Promise<void> {
    if (Deno.build.os === "windows") return await this.#stopOnWindows(signal === "SIGINT" && delivered);
    if (signal !== "SIGKILL") {
      const table = listProcesses();
      const ownGroup = table.find(({ pid }) => pid === Deno.pid)?.group;
      // A command such as `timeout` leaves the group, and misses what was sent to it.
      const missed = ({ pid, group }: ProcessInfo) => !delivered || (pid === this.root.pid && group !== ownGroup);
      this.#send(signal, this.#members(table).filter(missed));
    }
    if (signal === "SIGINT") {
      await this.root.status;
      // A shell makes `job &` deaf to Ctrl-C. Anything else that is left may still be cleaning up.
      this.#send("SIGTERM", this.#members().filter((member) => member.ignoresInterrupt));
      if (await this.#emptiesInTime()) return;
      this.#send("SIGTERM", this.#members());
    }
    if (signal !== "SIGKILL" && await this.#emptiesInTime()) return;
    await this.#emptiesInTime("SIGKILL");
  }

  async #emptiesInTime(repeat?: Deno.Signal): Promise<boolean> {
    const deadline = performance.now() + GRACE_SECONDS * 1000;
    for (let members = this.#members(); members.length > 0; members = this.#members()) {
      if (performance.now() > deadline) return false;
      if (repeat) this.#send(repeat, members);
      await sleep(POLL_SECONDS);
    }
    return true;
  }

  #members(table: ProcessInfo[] = listProcesses()): ProcessInfo[] {
    const members = new Set(
      table.filter(({ pid, started, environment }) =>
        (pid === this.root.pid && this.root.running()) || this.#known.get(pid) === started ||
        environment().includes(this.mark)
      ),
    );
    const children = Map.groupBy(table, ({ parent }) => parent);
    for (const member of members) {
      this.#known.set(member.pid, member.started);
      for (const child of children.get(member.pid) ?? []) members.add(child);
    }
    return [...members].filter(({ pid }) => !this.#beyondReach.has(pid));
  }

  #send(signal: Deno.Signal, members: ProcessInfo[]): void {
    for (const { pid } of members) {
      try {
        Deno.kill(pid, signal);
      } catch {
        this.#beyondReach.add(pid); // Gone already, or running as another user.
      }
    }
  }

  async #stopOnWindows(gotCtrlC: boolean): Promise<void> {
    if (!gotCtrlC && this.root.running()) {
      const [program, ...args] = taskkill(this.root.pid).argv;
      await new Deno.Command(program, { args }).output();
    }
    await this.root.status;
  }
}
