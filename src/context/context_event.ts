import type { CommandEnd, OutputTail } from "../command/supervisor.ts";
import type { RunOptions } from "../command/options.ts";
import type { RunTag } from "../process/marks.ts";

/** What a duty's code does through `ctx`, as its journal has it. */
export type ContextEvent =
  /** `inCode` are the options that the code gave the command. */
  | { readonly kind: "command"; readonly inCode: RunOptions } & CommandEnd
  | { readonly kind: "job" }
  | { readonly kind: "asked"; readonly question: string }
  | { readonly kind: "read invokedFrom" }
  /** Something has thrown, whether or not the code caught it. */
  | { readonly kind: "error" };

export interface EventSink {
  readonly tag: RunTag;
  /** A command's `output` is for those who listen at this moment. To keep it would keep all captured output alive. */
  add(event: ContextEvent, output?: OutputTail): void;
}
