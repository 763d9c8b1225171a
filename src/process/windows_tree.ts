import { settlesWithin } from "../core/wait.ts";
import { type Launch, taskkill } from "./launch.ts";
import type { StopRequest } from "./runner.ts";
import type { RootProcess } from "./tree.ts";

const POLL_SECONDS = 1;

/** Prints a line for each process: its pid, its parent's, and its program. */
const LIST: Launch = {
  argv: [
    "powershell.exe",
    "-NoProfile",
    "-NonInteractive",
    "-Command",
    "Get-CimInstance Win32_Process | ForEach-Object { ($_.ProcessId, $_.ParentProcessId, $_.Name) -join ' ' }",
  ],
};

/** A command and all that it started, on Windows, where the only signal is the console's own. */
export class WindowsTree {
  constructor(private readonly root: RootProcess) {}

  async stop({ signal, delivered }: StopRequest): Promise<void> {
    if (signal === "SIGINT" && delivered) await this.#untilWorkHasEnded();
    if (this.root.isRunning()) await outputOf(taskkill(this.root.pid));
    await this.root.status;
  }

  /** After Ctrl-C, a batch file such as npm.cmd asks "Terminate batch job (Y/N)?" where nobody can see it. */
  async #untilWorkHasEnded(): Promise<void> {
    while (!await settlesWithin(this.root.status, POLL_SECONDS)) {
      if (onlyShellsAreLeft(await outputOf(LIST).catch(() => ""), this.root.pid)) return;
    }
  }
}

/** Whether, by what `LIST` has printed, the tree of `root` is cmd.exe and nothing else. */
export function onlyShellsAreLeft(list: string, root: number): boolean {
  const rows = [...list.matchAll(/^(\d+) (\d+) (.*?)\r?$/gm)].map(([, pid, parent, name]) => ({ pid, parent, name }));
  const tree = new Set(rows.filter(({ pid }) => pid === String(root)));
  for (const { pid } of tree) {
    for (const row of rows) if (row.parent === pid) tree.add(row);
  }
  return tree.size > 0 && [...tree].every(({ name }) => /^(cmd|conhost)\.exe$/i.test(name));
}

async function outputOf({ argv: [program, ...args] }: Launch): Promise<string> {
  const { stdout } = await new Deno.Command(program, { args, stdin: "null" }).output();
  return new TextDecoder().decode(stdout);
}
