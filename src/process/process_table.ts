// Lists the live processes of a Unix system: from /proc on Linux, from `ps` elsewhere.

export interface ProcessInfo {
  readonly pid: number;
  readonly parent: number;
  readonly group: number;
  /** Tells this process from a later one with the same pid. */
  readonly started: string;
  readonly ignoresInterrupt: boolean;
  /** Whether SIGINT is known to end it at once, so that it cannot have had one. */
  readonly diesOfInterrupt: boolean;
  /** Whether the system keeps its environment secret, as macOS does for its own programs. */
  readonly hidesEnvironment: boolean;
  /** Its environment as text to search, if it can be read. */
  environment(): string;
  /** Its program and arguments, with spaces between. */
  commandLine(): string;
}

/**
 * Whether duty was started with SIGHUP ignored, as `nohup` does. Only Linux tells.
 *
 * Deno undoes that as soon as any signal gets a listener, for duty and for its commands. So it is read first of all, and
 * duty then ignores the signal by hand.
 */
export const IGNORES_HANGUP: boolean = Deno.build.os === "linux" &&
  /^SigIgn:.*[13579bdf]$/m.test(readProc("self/status"));

/** `listProcesses` and all that it refers to, for a thread that gets its code as text. Each arrow shows a name. */
export const TABLE_FUNCTIONS: readonly (() => unknown)[] = [
  () => listProcesses,
  () => parsePs,
  () => fromProc,
  () => holdsInterrupt,
  () => statFields,
  () => readProc,
];

export function listProcesses(): ProcessInfo[] {
  if (Deno.build.os === "linux") return fromProc();
  const args = ["-axww", Deno.build.os === "darwin" ? "-E" : "-e", "-o", "pid=,ppid=,pgid=,state=,lstart=,command="];
  const { stdout, signal } = new Deno.Command("/bin/ps", { args, env: { LC_ALL: "C" } }).outputSync();
  // Another Ctrl-C has cut the list short.
  return signal === "SIGINT" ? listProcesses() : parsePs(new TextDecoder().decode(stdout));
}

/** The pid that was given out last, or 0 where the system does not tell. */
export function newestPid(): number {
  return Number(readProc("loadavg").split(" ")[4] ?? 0);
}

export function parsePs(text: string): ProcessInfo[] {
  const rows = text.matchAll(/^ *(\d+) +(\d+) +(\d+) +(\S+) +(\w+ +\w+ +\d+ +[\d:]+ +\d+) +(.*)$/gm);
  return [...rows].filter((row) => !row[4].startsWith("Z")).map(([, pid, parent, group, , started, command]) => ({
    pid: Number(pid),
    parent: Number(parent),
    group: Number(group),
    started,
    ignoresInterrupt: false,
    diesOfInterrupt: false,
    hidesEnvironment: !/ (PATH|DUTY_PROCESS_TREE)=/.test(command),
    environment: () => command,
    commandLine: () => command,
  }));
}

function fromProc(): ProcessInfo[] {
  const ownStart = Number(statFields(String(Deno.pid))[19]);
  return [...Deno.readDirSync("/proc")].flatMap(({ name }) => {
    const fields = /^\d+$/.test(name) ? statFields(name) : [];
    // Nothing older than duty can be its descendant, so nothing older is ever looked into.
    if (fields.length < 31 || fields[0] === "Z" || Number(fields[19]) < ownStart) return [];
    return {
      pid: Number(name),
      parent: Number(fields[1]),
      group: Number(fields[2]),
      started: fields[19],
      ignoresInterrupt: holdsInterrupt(fields[30]),
      // The masks of the signals that it blocks, ignores and catches.
      diesOfInterrupt: !fields.slice(29, 32).some(holdsInterrupt),
      hidesEnvironment: false,
      environment: () => readProc(`${name}/environ`),
      commandLine: () => readProc(`${name}/cmdline`).replaceAll("\0", " "),
    };
  });
}

function holdsInterrupt(mask: string): boolean {
  return (Number(mask) & 2) !== 0;
}

/** The fields of proc_pid_stat(5) from the third on. The second is a name that may hold spaces and brackets. */
export function statFields(pid: string): string[] {
  const text = readProc(`${pid}/stat`);
  return text.slice(text.lastIndexOf(")") + 2).split(" ");
}

function readProc(name: string): string {
  try {
    return Deno.readTextFileSync(`/proc/${name}`);
  } catch {
    return ""; // It has just ended, or is another user's.
  }
}
