import { launched } from "./launched.ts";

/** What a `deno` that was handed a run is told about it. Not in a variable, which its commands would inherit. */
export interface HandedOver {
  /** How the first process was started. */
  readonly command: readonly string[];
  /** Whether this one was started with the imports of the workspace's members too. */
  readonly knowsMembers: boolean;
}

export const HANDED_OVER = "duty.handedOver";

export function handedOver(): HandedOver | undefined {
  return Reflect.get(globalThis, Symbol.for(HANDED_OVER));
}

/** The words that start this same program again, before its arguments. */
export function ownCommand(): string[] {
  if (Deno.build.standalone) return [Deno.execPath()];
  return [...(handedOver() ?? launched())?.command ?? [Deno.execPath(), "run", "-A", Deno.mainModule]];
}
