/** One of a command's two output streams. */
export type StreamName = "stdout" | "stderr";

/** What a {@linkcode Runner} is asked to start. */
export interface ProcessSpec {
  /** A script for `shell`, or a program and its arguments. */
  readonly command: string | readonly string[];
  /** The shell that runs a script. */
  readonly shell: string;
  /** The absolute folder to run in. */
  readonly cwd: string;
  /** Variables to set; `undefined` removes one. */
  readonly env: Readonly<Record<string, string | undefined>>;
  /** Whether `env` is the whole environment. */
  readonly replaceEnv: boolean;
  /** Where input comes from. With `"piped"`, the process must offer `stdin`. */
  readonly stdin: "inherit" | "null" | "piped";
  /** Where output goes. `"merged"` reports both streams as stdout, in the order written. */
  readonly output: "inherit" | "null" | "merged" | "separate";
  /** Whether the command must get a terminal of its own. */
  readonly terminal: boolean;
  /** Whether the command is to outlive duty. */
  readonly disown: boolean;
  /** Set for a clean-up's command, which a signal to duty's whole process group should not reach. */
  readonly sheltered?: boolean;
  /** Set if the terminal that it gets must not echo the input. */
  readonly noEcho?: boolean;
  /** Names the run of a duty that the command is part of, so that a duty process which it starts can tell. */
  readonly tag?: string;
  /** Takes each piece of output. If it returns a promise, reading waits for it. */
  onOutput(stream: StreamName, bytes: Uint8Array): void | Promise<void>;
}

/** How a process is asked to stop. */
export interface StopRequest {
  /** After SIGINT the process may take its time. The others turn into SIGKILL after a grace period. */
  readonly signal: "SIGINT" | "SIGTERM" | "SIGHUP" | "SIGQUIT" | "SIGKILL";
  /** True if duty's whole process group got the signal already, as it does from a terminal. */
  readonly delivered?: boolean;
  /** True if duty itself is stopping for a signal. Another duty among the processes may then take its time to clean up. */
  readonly patient?: boolean;
}

/** A command that a {@linkcode Runner} has started. */
export interface RunningProcess {
  /** The process id, if there is one. */
  readonly pid?: number;
  /** The command's input, if the spec asked for a pipe. */
  readonly stdin?: WritableStream<Uint8Array>;
  /** The exit code (128 + n for a signal), once all output has been passed to `onOutput`. */
  readonly exited: Promise<number>;
  /** Whether it has ended, though `exited` may still be waiting for its output. */
  readonly hasExited?: boolean;
  /** Ends the command and all that it started, and resolves when they are gone. May be called again. */
  stop(request: StopRequest): Promise<void>;
}

/** Starts commands. Implement it to run them elsewhere, or to fake them in a test. */
export interface Runner {
  /** Says where it runs commands. Runners with the same id stand in for each other, also in a later run. */
  readonly id?: string;
  /** Set if it only pretends to run them. Then no duty is skipped, and none is recorded. */
  readonly simulates?: boolean;
  /** Starts one command. */
  start(spec: ProcessSpec): RunningProcess | Promise<RunningProcess>;
}
