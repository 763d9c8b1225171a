import { kept } from "../core/memo.ts";
import { reached } from "../core/reached.ts";
import { sleep } from "../core/wait.ts";
import { marksIn, PROBE_OPENING } from "./marks.ts";
import { listProcesses, type ProcessInfo } from "./process_table.ts";

const upcoming = new Map<number, Promise<ProcessSnapshot>>();

/**
 * The processes as they are up to `seconds` from now. All who ask in that time share one reading, so that stopping many
 * commands takes no more readings than stopping one.
 */
export function nextSnapshot(seconds = 0): Promise<ProcessSnapshot> {
  const snapshot = upcoming.get(seconds) ?? sleep(seconds).then(() => {
    upcoming.delete(seconds);
    return new ProcessSnapshot(listProcesses());
  });
  upcoming.set(seconds, snapshot);
  return snapshot;
}

/** One reading of the process table, in which each question takes no longer than its answer is long. */
export class ProcessSnapshot {
  readonly #byPid = new Map<number, ProcessInfo>();
  readonly #byParent: Map<number, ProcessInfo[]>;
  readonly #byMark = new Map<string, ProcessInfo[]>();

  constructor(processes: readonly ProcessInfo[]) {
    this.#byParent = Map.groupBy(processes, ({ parent }) => parent);
    for (const process of processes) {
      this.#byPid.set(process.pid, process);
      for (const mark of marksIn(process.environment())) kept(this.#byMark, mark, () => []).push(process);
    }
  }

  get(pid: number): ProcessInfo | undefined {
    return this.#byPid.get(pid);
  }

  marked(mark: string): readonly ProcessInfo[] {
    return this.#byMark.get(mark) ?? [];
  }

  childrenOf(pid: number): readonly ProcessInfo[] {
    return this.#byParent.get(pid) ?? [];
  }

  withDescendants(processes: Iterable<ProcessInfo>): Set<ProcessInfo> {
    return reached(processes, ({ pid }) => this.childrenOf(pid));
  }

  /** Whether the process is a duty that will pass a signal on to its commands, and then clean up. */
  isDuty({ pid }: ProcessInfo): boolean {
    return this.childrenOf(pid).some(isSignalProbe);
  }

  /**
   * The orphans that are likely a command's, of those whose marks cannot be read: they are in the group of `duty`, and
   * younger than the command. One that another running command could have left is taken only if `allAreStopping`.
   */
  unmarkedOrphans(duty: number, command: ProcessStart, allAreStopping: boolean): ProcessInfo[] {
    const group = this.get(duty)?.group;
    const orphans = this.childrenOf(1).filter((process) =>
      process.hidesEnvironment && process.group === group && isYounger(process, command)
    );
    if (allAreStopping || orphans.length === 0) return orphans;
    const otherCommands = this.childrenOf(duty).filter((child) => child.pid !== command.pid && !isSignalProbe(child));
    return orphans.filter((orphan) => !otherCommands.some((other) => isYounger(orphan, startOf(other))));
  }
}

/** When a process began, in milliseconds since 1970. */
export interface ProcessStart {
  readonly pid: number;
  readonly time: number;
}

function startOf({ pid, started }: ProcessInfo): ProcessStart {
  return { pid, time: Date.parse(started) };
}

/** `ps` tells the time in seconds. Within one, pids give the order. */
function isYounger(process: ProcessInfo, other: ProcessStart): boolean {
  const [own, others] = [startOf(process), other].map(({ time }) => Math.floor(time / 1000));
  return own === others ? process.pid > other.pid : own > others;
}

function isSignalProbe(process: ProcessInfo): boolean {
  return process.commandLine().startsWith(`/bin/sh -c ${PROBE_OPENING}`);
}
