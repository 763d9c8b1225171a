const LONGEST_TIMER = 2 ** 31 - 1;

/** Calls `listener` when `signal` aborts, or now if it has. Returns the way to stop listening. */
export function onAbort(signal: AbortSignal | undefined, listener: (reason: unknown) => void): () => void {
  const notify = () => listener(signal?.reason);
  if (signal?.aborted) notify();
  else signal?.addEventListener("abort", notify, { once: true });
  return () => signal?.removeEventListener("abort", notify);
}

/** Calls `action` after `seconds` and returns the way to call it off. `setTimeout` takes 9 ms to load; this, one. */
export function after(seconds: number, action: () => void): () => void {
  return onAbort(AbortSignal.timeout(Math.min(Math.ceil(seconds * 1000), LONGEST_TIMER)), action);
}

/** Settles as `promise` does, or rejects with the reason of `signal` if that aborts first. */
export function abortable<T>(promise: Promise<T>, signal: AbortSignal | undefined): Promise<T> {
  return new Promise((resolve, reject) => {
    promise.then(resolve, reject).finally(onAbort(signal, reject));
  });
}

export function sleep(seconds: number, signal?: AbortSignal): Promise<void> {
  const { promise, resolve } = Promise.withResolvers<void>();
  return abortable(promise, signal).finally(after(seconds, resolve));
}

/** Waits up to `seconds` for `promise`, and says whether it settled in that time. */
export function settlesWithin(promise: Promise<unknown>, seconds: number): Promise<boolean> {
  return new Promise((resolve) => {
    const callOff = after(seconds, () => resolve(false));
    const settled = () => (callOff(), resolve(true));
    promise.then(settled, settled);
  });
}

/** For `.catch(ignore)`, where a rejection is handled elsewhere or means nothing. */
export function ignore(): void {}
