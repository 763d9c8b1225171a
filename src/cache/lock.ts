import { VARIABLES } from "../core/meta.ts";
import { sleep } from "../core/wait.ts";
import { digest } from "../core/digest.ts";
import type { State } from "./state.ts";
import { inspect } from "./walk.ts";

const POLL_SECONDS = 0.05;

/**
 * Keeps two runs of a duty from writing its outputs at once. The system drops the lock when its process dies.
 * Returns nothing if the holder is a duty process that this one descends from, which would wait for it forever.
 */
export async function lock(
  state: State,
  id: string,
  { signal, onWait }: { signal: AbortSignal; onWait(): void },
): Promise<Disposable | undefined> {
  const path = state.writable("locks", await digest(id));
  if (inspect(path, false)?.isFile === false) Deno.removeSync(path, { recursive: true });
  using opened = new DisposableStack();
  const file = opened.use(Deno.openSync(path, { read: true, write: true, create: true }));
  for (let told = false; !file.tryLockSync(true); await sleep(POLL_SECONDS, signal)) {
    const holder = await Deno.readTextFile(path).catch(() => "");
    if (holder && Deno.env.get(VARIABLES.tree)?.includes(`<${holder}.`)) return undefined;
    if (!told && holder !== String(Deno.pid)) told = true, onWait();
  }
  file.truncateSync();
  file.writeSync(new TextEncoder().encode(String(Deno.pid)));
  return opened.move();
}
