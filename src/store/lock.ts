import { sleep } from "../core/wait.ts";
import type { State } from "./state.ts";

const POLL_SECONDS = 0.05;

/** The paths of the locks that this process holds. */
const heldHere = new Set<string>();

/** Goes round a wait, to give up meanwhile what others could use. */
export type Waiting = <T>(wait: () => Promise<T>) => Promise<T>;

export interface LockOptions {
  readonly waiting: Waiting;
  readonly signal: AbortSignal;
  /** Whether the holder may be waiting for this process, which must then not wait for it. */
  isHolderWaiting(): boolean;
  onWait(): void;
}

/** Keeps two runs of a duty from writing its outputs at once. Returns nothing if to wait could never end. */
export async function lock(state: State, name: string, options: LockOptions): Promise<Disposable | undefined> {
  const path = state.path("locks", name);
  using held = new DisposableStack();
  let hasSaidSo = false;
  while (!held.use(state.tryLock(name))) {
    if (options.isHolderWaiting()) return undefined;
    if (!hasSaidSo && !heldHere.has(path)) {
      hasSaidSo = true;
      options.onWait();
    }
    await options.waiting(() => sleep(POLL_SECONDS, options.signal));
  }
  heldHere.add(path);
  held.defer(() => heldHere.delete(path));
  return held.move();
}
