// What `other.run()`, the free `run()` and a patched `console` need to know: on whose behalf this code runs.
import type { AsyncLocalStorage } from "node:async_hooks";
import type { StreamName } from "../process/runner.ts";
import type { Command } from "./command.ts";
import type { RunOptions } from "./options.ts";
import type { Result } from "./result.ts";
import type { OutputLog } from "./supervisor.ts";

export interface ActiveDuty {
  /** The running duty's `ctx.run`. */
  run?(command: Command, options?: RunOptions): Promise<Result>;
  runDuty?(duty: object, args: unknown): Promise<unknown>;
  /** Has the duty wait for `work`, whose signal aborts when the duty must stop. */
  asPart?<T>(work: (signal: AbortSignal) => Promise<T>): Promise<T>;
  /** Frees the duty's job slot for as long as `wait` takes. */
  withoutSlot?<T>(wait: () => Promise<T>): Promise<T>;
  /** Set in a clean-up, whose commands answer to this signal and not to the one that stopped the duty. */
  readonly cleanup?: AbortSignal;
  /** Set in a function that is a step of a parallel group. */
  readonly beside?: boolean;
  /** Keeps what the duty's code prints. */
  readonly log?: OutputLog;
  /** Set in a function that runs as a command. */
  readonly capture?: {
    write(stream: StreamName, bytes: Uint8Array): void;
    exit(code: number): never;
  };
}

interface Scopes {
  /** Enough while one thing runs at a time, and free: the storage takes 5 ms to load. */
  only?: ActiveDuty;
  storage?: AsyncLocalStorage<ActiveDuty>;
}

/** On the global object, because the dutyfile may use another copy of this library than the program. */
function scopes(): Scopes {
  return (globalThis as Record<symbol, Scopes | undefined>)[Symbol.for("duty.scopes")] ??= {};
}

export function activeDuty(): ActiveDuty | undefined {
  return scopes().storage?.getStore() ?? scopes().only;
}

/** Makes scopes follow asynchronous code. Call it before two of them can be live at once. */
export async function followAsyncCode(): Promise<void> {
  if (scopes().storage) return;
  const { AsyncLocalStorage } = await import("node:async_hooks");
  scopes().storage ??= new AsyncLocalStorage();
}

export async function withActiveDuty<T>(scope: ActiveDuty, action: () => T | Promise<T>): Promise<T> {
  const shared = scopes();
  if (shared.storage) return await shared.storage.run(scope, action);
  const outer = shared.only;
  shared.only = scope;
  try {
    return await action();
  } finally {
    shared.only = outer;
  }
}
