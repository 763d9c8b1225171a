import { ignore } from "../core/wait.ts";

/**
 * Tells a signal sent to duty's whole process group, as Ctrl-C is, from one sent to duty alone.
 *
 * Only the second kind must be passed on, and Deno does not say who sent a signal. So an idle shell waits in the
 * same group: if the signal killed it, the commands have had it too. It ends by itself when duty does.
 */
export class Witness {
  #child = start();

  /** Whether the group has been signalled since the last call. */
  async sawSignal(): Promise<boolean> {
    const child = this.#child;
    this.#child = start();
    if (!child) return Deno.build.os === "windows"; // A console sends Ctrl-C to all its processes.
    return (await end(child)).code > 128;
  }

  async dismiss(): Promise<void> {
    if (this.#child) await end(this.#child);
    this.#child = undefined;
  }
}

function start(): Deno.ChildProcess | undefined {
  try {
    const child = new Deno.Command("/bin/sh", {
      args: ["-c", "read _"],
      cwd: "/",
      clearEnv: true,
      stdin: "piped",
      stdout: "null",
      stderr: "null",
    }).spawn();
    child.unref();
    return child;
  } catch {
    return undefined; // No /bin/sh here.
  }
}

async function end(child: Deno.ChildProcess): Promise<Deno.CommandStatus> {
  child.ref();
  await child.stdin.close().catch(ignore);
  return await child.status;
}
