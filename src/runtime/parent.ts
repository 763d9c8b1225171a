// A process that does a run in another's place must not go on without it, as it would after a SIGKILL.
import { VARIABLES } from "../core/meta.ts";
import { after } from "../core/wait.ts";

const POLL_MS = 100;

/** The variables for a process that is to stand in for this one. */
export function asParent(): Record<string, string> {
  return { [VARIABLES.parent]: String(Deno.pid) };
}

/** If this process stands in for another, it stops as for a SIGTERM once that has gone. */
export function followParent(): void {
  const pid = Number(Deno.env.get(VARIABLES.parent));
  if (!pid) return;
  Deno.env.delete(VARIABLES.parent);
  // A process that is dead and not yet reaped still takes signals. A launcher such as npm's may stand between the two.
  const isChild = Deno.ppid === pid;
  const poll = () => {
    if ((isChild && Deno.ppid !== pid) || !exists(pid)) Deno.kill(Deno.pid, "SIGTERM");
    else Deno.unrefTimer(setTimeout(poll, POLL_MS));
  };
  after(POLL_MS / 1000, poll); // A short run is spared the loading of `setTimeout`.
}

function exists(pid: number): boolean {
  try {
    Deno.kill(pid, 0);
    return true;
  } catch (error) {
    return !(error instanceof Deno.errors.NotFound);
  }
}
