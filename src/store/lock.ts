import { VARIABLES } from "../core/meta.ts";
import { sleep } from "../core/wait.ts";
import { inspect } from "../files/file_info.ts";
import type { State } from "./state.ts";

const POLL_SECONDS = 0.05;

/** The paths of the locks that this process holds. */
const heldHere = new Set<string>();

export interface LockOptions {
  readonly signal: AbortSignal;
  /** The id of the process that is running the duty. The lock's file cannot tell: Windows lets nobody else read it. */
  holder(): number | undefined;
  onWait(): void;
}

/**
 * Keeps two runs of a duty from writing its outputs at once. The system drops the lock when its process dies.
 * Returns nothing if the holder is a duty process that this one descends from, which would wait for it forever.
 */
export async function lock(state: State, name: string, options: LockOptions): Promise<Disposable | undefined> {
  const path = state.path("locks", name);
  using opened = new DisposableStack();
  const file = opened.use(openLock(state, name));
  let hasSaidSo = false;
  while (!file.tryLockSync(true)) {
    const holder = options.holder();
    if (holder && Deno.env.get(VARIABLES.tree)?.includes(`<${holder}.`)) return undefined;
    if (!hasSaidSo && !heldHere.has(path)) {
      hasSaidSo = true;
      options.onWait();
    }
    await sleep(POLL_SECONDS, options.signal);
  }
  heldHere.add(path);
  opened.defer(() => heldHere.delete(path));
  return opened.move();
}

/** The lock, if nobody holds it. */
export function tryLock(state: State, name: string): Disposable | undefined {
  using opened = new DisposableStack();
  return opened.use(openLock(state, name)).tryLockSync(true) ? opened.move() : undefined;
}

function openLock(state: State, name: string): Deno.FsFile {
  const path = state.writable("locks", name);
  if (inspect(path, false)?.isFile === false) Deno.removeSync(path, { recursive: true });
  return Deno.openSync(path, { read: true, write: true, create: true });
}
