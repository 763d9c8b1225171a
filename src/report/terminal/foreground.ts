import { attempt } from "../../core/error.ts";
import { statFields } from "../../process/process_table.ts";

/** Asking `ps` takes a process, so its answer is kept this long. */
const KEEP_MS = 1000;

let asked = -Infinity;
let answer = false;

/** Whether the shell has given the terminal to another job, after `duty &` or Ctrl-Z and `bg`. */
export function isInBackground(): boolean {
  if (Deno.build.os === "windows") return false;
  return attempt(Deno.build.os === "linux" ? fromProc : fromPs) ?? false;
}

function fromProc(): boolean {
  const [_state, _parent, group, _session, _terminal, foreground] = statFields("self");
  return differ(group, foreground);
}

function fromPs(): boolean {
  if (Date.now() - asked < KEEP_MS) return answer;
  asked = Date.now();
  const args = ["-o", "pgid=", "-o", "tpgid=", "-p", String(Deno.pid)];
  const { stdout } = new Deno.Command("/bin/ps", { args }).outputSync();
  const [group, foreground] = new TextDecoder().decode(stdout).trim().split(/\s+/);
  answer = differ(group, foreground);
  return answer;
}

/** Without a controlling terminal there is no foreground group, and so no background. */
function differ(group: string, foreground: string): boolean {
  return Number(foreground) > 0 && group !== foreground;
}
