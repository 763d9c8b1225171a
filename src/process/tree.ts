import { after, ignore, settlesWithin } from "../core/wait.ts";
import { newestPid, type ProcessInfo } from "./process_table.ts";
import type { StopRequest } from "./runner.ts";
import { nextSnapshot, type ProcessSnapshot, type ProcessStart } from "./process_snapshot.ts";

const GRACE_SECONDS = 2;
/** What each duty in the tree gets for its clean-ups, after a timeout or a failure. */
const NESTED_DUTY_SECONDS = 10;
/** How long a shell may take over a Ctrl-C before its children are looked at. */
const SHELL_SECONDS = 1;
/** A shell whose script can have set no trap, and so starts nothing on purpose once it has had SIGINT. */
const SHELL_WITHOUT_TRAP = /^\/bin\/sh -c(?= )(?!.*(\b(trap|source|eval)\b|[\s;&|({]\.\s))/s;
const POLL_SECONDS = 0.02;

/** The process that duty itself has started for a command. */
export interface RootProcess extends ProcessStart {
  readonly mark: string;
  readonly status: Promise<unknown>;
  isRunning(): boolean;
}

/** A tree at one moment. */
interface TreeMembers {
  readonly all: readonly ProcessInfo[];
  readonly duties: readonly ProcessInfo[];
  /** All but what those duties have started, which they stop themselves. */
  readonly direct: readonly ProcessInfo[];
  readonly ownGroup?: number;
}

/**
 * A command and all that it started, on Unix.
 *
 * Commands stay in duty's process group, or they would lose /dev/tty, so there is no group to signal. Members are
 * found by descent, and orphans by a mark that they inherit in their environment.
 */
export class ProcessTree {
  readonly #startOfKnown = new Map<number, string>();
  readonly #unsignallable = new Set<number>();
  #waitsForever = false;

  constructor(private readonly root: RootProcess) {}

  async stop({ signal, delivered = false, patient = false }: StopRequest): Promise<void> {
    this.#waitsForever ||= patient;
    if (signal === "SIGINT") await this.#interrupt(delivered);
    else if (signal !== "SIGKILL") await this.#terminate(signal, delivered);
    await this.#waitFor(({ all }) => {
      this.#send("SIGKILL", all);
      return all.length === 0;
    }, GRACE_SECONDS);
  }

  async #interrupt(delivered: boolean): Promise<void> {
    await this.#passOn("SIGINT", delivered);
    if (!await settlesWithin(this.root.status, SHELL_SECONDS)) await this.#interruptMissedChildren();
    await this.root.status;
    // A shell makes `job &` deaf to Ctrl-C. Anything else that is left may still be cleaning up.
    const members = await this.#readMembers();
    this.#send("SIGTERM", members.direct.filter((member) => member.ignoresInterrupt));
    await this.#waitForDuties(members);
    if (!await this.#waitUntilEmpty()) await this.#terminate("SIGTERM", false);
  }

  /** A shell that gets SIGINT just before it starts a program puts it off, and waits for one that never had it. */
  async #interruptMissedChildren(): Promise<void> {
    const { direct } = await this.#readMembers();
    const root = direct.find(({ pid }) => pid === this.root.pid);
    if (!root || !SHELL_WITHOUT_TRAP.test(root.commandLine())) return;
    this.#send("SIGINT", direct.filter(({ parent, diesOfInterrupt }) => parent === root.pid && diesOfInterrupt));
  }

  async #terminate(signal: Deno.Signal, delivered: boolean): Promise<void> {
    const members = await this.#passOn(signal, delivered);
    if (members.duties.length > 0) {
      await this.#waitForDuties(members);
      // What those duties have left behind has had no signal yet.
      const signalled = new Set(members.direct.map(({ pid }) => pid));
      this.#send(signal, (await this.#readMembers()).direct.filter(({ pid }) => !signalled.has(pid)));
    }
    await this.#waitUntilEmpty();
  }

  /** Gives each process the signal once, and returns the tree as it was before. */
  async #passOn(signal: Deno.Signal, delivered: boolean): Promise<TreeMembers> {
    const members = await this.#readMembers();
    // A command such as `timeout` leaves the group, and misses what was sent to it.
    const hasLeft = ({ pid, group }: ProcessInfo) => pid === this.root.pid && group !== members.ownGroup;
    if (delivered) this.#send(signal, members.direct.filter(hasLeft));
    else await this.#sendWithLatecomers(signal, members.direct);
    return members;
  }

  /** A child that is born after the look but before its parent's signal gets one too. Later ones may be clean-ups. */
  async #sendWithLatecomers(signal: Deno.Signal, members: readonly ProcessInfo[]): Promise<void> {
    const newestAtSignal = new Map<number, number>();
    const isLatecomer = ({ pid, parent }: ProcessInfo) =>
      !newestAtSignal.has(pid) && pid <= (newestAtSignal.get(parent) ?? 0);
    for (let next = members; next.length > 0; next = (await this.#readMembers()).direct.filter(isLatecomer)) {
      for (const member of next) {
        newestAtSignal.set(member.pid, newestPid());
        this.#send(signal, [member]);
      }
    }
  }

  async #waitForDuties({ duties }: TreeMembers): Promise<void> {
    if (duties.length === 0) return;
    const seconds = this.#waitsForever ? undefined : NESTED_DUTY_SECONDS * duties.length;
    await this.#waitFor((members) => members.duties.length === 0, seconds);
  }

  #waitUntilEmpty(): Promise<boolean> {
    return this.#waitFor(({ all }) => all.length === 0, GRACE_SECONDS);
  }

  /** Says whether the condition came to hold in time. */
  async #waitFor(holds: (members: TreeMembers) => boolean, seconds: number | undefined): Promise<boolean> {
    const timeUp = new AbortController();
    const callOff = seconds === undefined ? ignore : after(seconds, () => timeUp.abort());
    try {
      for (let members = await this.#readMembers(); !holds(members); members = await this.#readMembers(POLL_SECONDS)) {
        if (timeUp.signal.aborted) return false;
      }
      return true;
    } finally {
      callOff();
    }
  }

  async #readMembers(withinSeconds = 0): Promise<TreeMembers> {
    const snapshot = await nextSnapshot(withinSeconds);
    const found = [...snapshot.withDescendants(this.#recognised(snapshot))];
    for (const { pid, started } of found) this.#startOfKnown.set(pid, started);
    const all = found.filter(({ pid }) => !this.#unsignallable.has(pid));
    const duties = all.filter((member) => snapshot.isDuty(member));
    const theirs = snapshot.withDescendants(duties.flatMap(({ pid }) => snapshot.childrenOf(pid)));
    const direct = all.filter((member) => !theirs.has(member));
    return { all, duties, direct, ownGroup: snapshot.get(Deno.pid)?.group };
  }

  *#recognised(snapshot: ProcessSnapshot): Generator<ProcessInfo> {
    const root = this.root.isRunning() && snapshot.get(this.root.pid);
    if (root) yield root;
    for (const [pid, started] of this.#startOfKnown) {
      const process = snapshot.get(pid);
      if (process?.started === started) yield process;
    }
    yield* snapshot.marked(this.root.mark);
    if (Deno.build.os === "darwin") yield* snapshot.unmarkedOrphans(Deno.pid, this.root, this.#waitsForever);
  }

  #send(signal: Deno.Signal, members: readonly ProcessInfo[]): void {
    for (const { pid } of members) {
      try {
        Deno.kill(pid, signal);
      } catch {
        this.#unsignallable.add(pid); // Gone already, or running as another user.
      }
    }
  }
}
