/** A wait is cut into this many steps, within these bounds. */
const STEPS = { count: 20, shortestMs: 50, longestMs: 5000 };

/** To add or remove a listener, Deno goes through all that a signal has. So one stands for all of duty's. */
const audiences = new WeakMap<AbortSignal, Audience>();

class Audience {
  readonly members = new Set<{ readonly listener: (reason: unknown) => void }>();

  handleEvent({ target }: Event): void {
    for (const { listener } of this.members) {
      try {
        listener((target as AbortSignal).reason);
      } catch (error) {
        reportError(error);
      }
    }
    this.members.clear();
  }
}

/** Calls `listener` when `signal` aborts, or now if it has. Returns the way to stop listening. */
export function onAbort(signal: AbortSignal | undefined, listener: (reason: unknown) => void): () => void {
  if (signal?.aborted) listener(signal.reason);
  if (!signal || signal.aborted) return ignore;
  const audience = audiences.get(signal) ?? new Audience();
  if (audience.members.size === 0) signal.addEventListener("abort", audience, { once: true });
  const member = { listener };
  audiences.set(signal, audience);
  audience.members.add(member);
  return () => {
    audience.members.delete(member);
    if (audience.members.size === 0) signal.removeEventListener("abort", audience);
  };
}

/**
 * Calls `action` after `seconds` and returns the way to call it off. Time under Ctrl-Z does not count: the wait goes in
 * steps, and one that takes far too long is counted as two.
 */
export function after(seconds: number, action: () => void): () => void {
  let leftMs = seconds * 1000;
  const stepMs = Math.min(Math.max(leftMs / STEPS.count, STEPS.shortestMs), STEPS.longestMs);
  let callOff: () => void;
  const step = () => {
    const began = performance.now();
    const isLast = leftMs <= stepMs;
    // `setTimeout` takes 9 ms to load; this, one.
    callOff = onAbort(AbortSignal.timeout(Math.ceil(isLast ? Math.max(leftMs, 0) : stepMs)), () => {
      leftMs -= Math.min(performance.now() - began, 2 * stepMs);
      if (isLast) action();
      else step();
    });
  };
  step();
  return () => callOff();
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
    const settled = () => {
      callOff();
      resolve(true);
    };
    promise.then(settled, settled);
  });
}

/** For `.catch(ignore)`, where a rejection is handled elsewhere or means nothing. */
export function ignore(): void {}
