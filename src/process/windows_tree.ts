import { reached } from "../core/reached.ts";
import { settlesWithin } from "../core/wait.ts";
import type { StopRequest } from "./runner.ts";
import type { RootProcess } from "./tree.ts";

const POLL_SECONDS = 1;

/** Prints a line for each process: its pid, its parent's, and its program. */
const LIST = [
  "WindowsPowerShell\\v1.0\\powershell.exe",
  "-NoProfile",
  "-NonInteractive",
  "-Command",
  "Get-CimInstance Win32_Process | ForEach-Object { ($_.ProcessId, $_.ParentProcessId, $_.Name) -join ' ' }",
];

const NO_TASKKILL = "duty: taskkill failed, so the programs that this command started may still be running\n";

/** A command and all that it started, on Windows, where the only signal is the console's own. */
export class WindowsTree {
  #killing?: Promise<void>;
  /** Whether duty has ended it. Its exit code does not tell, being 1. */
  wasKilled = false;

  constructor(
    private readonly root: RootProcess,
    private readonly child: Deno.ChildProcess,
    private readonly warn: (line: string) => void,
  ) {}

  async stop({ signal, delivered }: StopRequest): Promise<void> {
    if (signal === "SIGINT" && delivered) await this.#untilWorkHasEnded();
    if (this.root.isRunning()) this.#killing ??= this.#kill();
    await this.#killing;
    await this.root.status;
  }

  async #kill(): Promise<void> {
    // It reports each process that it has ended. A shell may exit by itself once its child has gone, which fails it.
    const { success, text } = await runSystemProgram(["taskkill.exe", "/pid", String(this.root.pid), "/t", "/f"]);
    if (await settlesWithin(this.root.status, POLL_SECONDS)) {
      this.wasKilled = success || text !== "";
      return;
    }
    this.warn(NO_TASKKILL);
    this.child.kill("SIGKILL");
    this.wasKilled = true;
  }

  /** After Ctrl-C, a batch file such as npm.cmd asks "Terminate batch job (Y/N)?" where nobody can see it. */
  async #untilWorkHasEnded(): Promise<void> {
    while (!await settlesWithin(this.root.status, POLL_SECONDS)) {
      if (onlyShellsAreLeft((await runSystemProgram(LIST)).text, this.root.pid)) return;
    }
  }
}

/** Whether, by what `LIST` has printed, the tree of `root` is cmd.exe and nothing else. */
export function onlyShellsAreLeft(list: string, root: number): boolean {
  const rows = [...list.matchAll(/^(\d+) (\d+) (.*?)\r?$/gm)].map(([, pid, parent, name]) => ({ pid, parent, name }));
  const top = rows.filter(({ pid }) => pid === String(root));
  const tree = reached(top, ({ pid }) => rows.filter(({ parent }) => parent === pid));
  return tree.size > 0 && [...tree].every(({ name }) => /^(cmd|conhost)\.exe$/i.test(name));
}

/** By its whole path: PATH may lack the system's folder, or lead to another program of that name. */
async function runSystemProgram([name, ...args]: readonly string[]): Promise<{ success: boolean; text: string }> {
  const program = `${Deno.env.get("SystemRoot") ?? "C:\\Windows"}\\System32\\${name}`;
  try {
    const { success, stdout } = await new Deno.Command(program, { args, stdin: "null" }).output();
    return { success, text: new TextDecoder().decode(stdout) };
  } catch {
    return { success: false, text: "" };
  }
}
