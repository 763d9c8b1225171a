// V8 lets the heap grow to four times what is in use. With a thousand duties that is most of the process.
import { attempt } from "../core/error.ts";
import { ignore } from "../core/wait.ts";
import type { Listener } from "../journal/journal.ts";

/** Less garbage than this is not worth a pause. */
const LEAST_GARBAGE_BYTES = 40 << 20;
/** The share of what is in use that may be garbage, so that the pauses stay in proportion to the work. */
const GARBAGE_SHARE = 0.35;

/** Has the garbage collected between duties, when there is much of it. */
export function heapKeeper(): Listener {
  let inUse = 0;
  let collect: (() => void) | undefined;
  return (_, { kind }) => {
    if (kind !== "ended" && kind !== "outdated") return;
    if (heapBytes() < inUse + Math.max(LEAST_GARBAGE_BYTES, inUse * GARBAGE_SHARE)) return;
    collect ??= attempt(collector) ?? ignore;
    collect();
    inUse = heapBytes();
  };
}

function heapBytes(): number {
  const { heapUsed, external } = Deno.memoryUsage();
  return heapUsed + external;
}

/** It throws in a Deno that cannot give one. */
function collector(): () => void {
  const { setFlagsFromString } = globalThis.process.getBuiltinModule("node:v8");
  setFlagsFromString("--expose-gc");
  try {
    return globalThis.process.getBuiltinModule("node:vm").runInNewContext("gc");
  } finally {
    setFlagsFromString("--no-expose-gc");
  }
}
