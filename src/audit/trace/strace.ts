// How strace is started.
import { DutyError, reasonOf } from "../../core/error.ts";
import { which } from "../../process/which.ts";
import { FILE_CALLS, SOCKET_CALLS } from "./accesses.ts";
import { FOLDER_CALLS, FORK_CALLS } from "./traced_processes.ts";

const CALLS = [...FILE_CALLS, ...SOCKET_CALLS, ...FOLDER_CALLS, ...FORK_CALLS, "io_uring_setup"];
const FLAGS = [
  // The command keeps its process id, and with it its signals and its exit code. strace has a session of its own.
  "-DDD",
  ...["-f", "-q", "-y", "--seccomp-bpf"],
  // With `?`, a call that this architecture lacks is no error.
  ...["-e", `trace=${CALLS.map((name) => `?${name}`).join()}`],
  ...["-e", `verbose=?clone3,?openat2,${SOCKET_CALLS.join()}`],
  // Not `none`, or a process that a signal ends would have no last line.
  ...["-e", "signal=!SIGCHLD,SIGURG"],
  // What goes through io_uring is no system call. Programs do without it, as they must on an older kernel.
  ...["-e", "inject=?io_uring_setup:error=ENOSYS"],
];

/** The words that go before a command, so that its trace is written to `file`. */
export function straceWords(strace: string, file: string): string[] {
  return [strace, ...FLAGS, "-o", file, "--"];
}

/** The path of an strace that has just traced a command. Throws, with the reason, if there is none. */
export async function findStrace(os: string = Deno.build.os): Promise<string> {
  if (os !== "linux") throw new DutyError("--audit needs Linux, where strace can follow commands. Run it in CI");
  const strace = which("strace");
  if (!strace) {
    throw new DutyError('--audit needs strace, which is not on PATH. Install it, as with "apt install strace"');
  }
  const [, ...args] = [...straceWords(strace, "/dev/stderr"), "/bin/sh", "-c", ":"];
  const said = await Promise.try(() => new Deno.Command(strace, { args, stdin: "null" }).output())
    .then(({ stderr }) => new TextDecoder().decode(stderr), reasonOf);
  if (said.includes("+++ exited with 0 +++")) return strace;
  const advice = /not permitted|denied/i.test(said)
    ? "Tracing is forbidden here, or duty is being traced already. A container needs --cap-add=SYS_PTRACE"
    : "It takes strace 5.4 or later";
  const complaint = said.split("\n").find((line) => /^\D/.test(line))?.replace(/^\S*strace: /, "");
  throw new DutyError(`--audit cannot use strace: ${complaint ?? "it has traced nothing"}. ${advice}`);
}
