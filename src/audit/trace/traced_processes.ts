import { absolute, type Access, accessesOf } from "./accesses.ts";
import type { SystemCall, TraceLine } from "./system_calls.ts";

export const FORK_CALLS: readonly string[] = ["fork", "vfork", "clone", "clone3"];
export const FOLDER_CALLS: readonly string[] = ["chdir", "fchdir"];

/** Threads have one of these in common. */
interface WorkingFolder {
  path: string;
}

interface Thread {
  folder?: WorkingFolder;
  /** Its calls from before its folder was known. A child's lines may come before its parent's `fork` has returned. */
  readonly waiting: SystemCall[];
  hasEnded?: boolean;
  /** Whether the trace has a line of its own. */
  isSeen?: boolean;
}

/** Follows a command's processes and their folders, and so makes accesses of their calls. */
export class TracedProcesses {
  readonly #running = new Map<number, Thread>();
  /** Those that have had a line before the one that says whose children they are. */
  readonly #early = new Map<number, Thread>();
  #first?: Thread;

  constructor(private readonly cwd: string, private readonly onAccess: (access: Access) => void) {}

  /** Whether the command's own process has ended. */
  get hasEnded(): boolean {
    return !!this.#first?.hasEnded;
  }

  /** The threads whose end is still to come. An id that is not `isSeen` may be one from another PID namespace. */
  get running(): { readonly pid: number; readonly isSeen: boolean }[] {
    return [...this.#running].map(([pid, { isSeen = false }]) => ({ pid, isSeen }));
  }

  take({ pid, call, hasEnded }: TraceLine): void {
    const thread = this.#running.get(pid) ?? this.#meet(pid);
    thread.isSeen = true;
    if (call) this.#call(thread, call);
    if (!hasEnded) return;
    thread.hasEnded = true;
    this.#running.delete(pid);
  }

  /** Comes after the last line. A parent that was killed has never said whose its child was. */
  finish(): void {
    for (const thread of this.#early.values()) if (!thread.folder) this.#place(thread, { path: this.cwd });
  }

  #meet(pid: number): Thread {
    const thread: Thread = { waiting: [], folder: this.#first ? undefined : { path: this.cwd } };
    if (this.#first) this.#early.set(pid, thread);
    this.#first ??= thread;
    this.#running.set(pid, thread);
    return thread;
  }

  #call(thread: Thread, call: SystemCall): void {
    const hasMoved = () => thread.waiting.some(({ name }) => FOLDER_CALLS.includes(name));
    if (!thread.folder && call.cwd !== undefined && !hasMoved()) this.#place(thread, { path: call.cwd });
    const { folder } = thread;
    if (!folder) return void thread.waiting.push(call);
    folder.path = call.cwd ?? folder.path;
    if (FORK_CALLS.includes(call.name)) return this.#fork(call, folder);
    if (!FOLDER_CALLS.includes(call.name)) return accessesOf(call, folder.path).forEach(this.onAccess);
    if (call.result === 0) folder.path = call.file ?? absolute(folder.path, call.operands[0]?.name ?? ".");
  }

  #fork({ result: pid = -1, flags }: SystemCall, parent: WorkingFolder): void {
    if (pid <= 0) return;
    const isShared = flags.includes("CLONE_FS");
    const child = this.#early.get(pid) ?? { waiting: [] };
    if (!this.#early.delete(pid)) this.#running.set(pid, child);
    if (isShared && child.folder) parent.path = child.folder.path;
    this.#place(child, isShared ? parent : child.folder ?? { ...parent });
  }

  #place(thread: Thread, folder: WorkingFolder): void {
    thread.folder = folder;
    for (const call of thread.waiting.splice(0)) this.#call(thread, call);
  }
}
