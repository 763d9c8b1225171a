import type { RunOptions } from "../../command/options.ts";
import { DutyError } from "../../core/error.ts";
import type { Assignment } from "../../load/settings.ts";

export const SHELLS = ["bash", "zsh", "fish", "powershell"] as const;
export type Shell = typeof SHELLS[number];

/** What the flags say. An empty string stands for an optional value that was left out. */
export interface Options {
  run?: RunOptions;
  help?: string;
  list?: string;
  listDepth?: number;
  listFormat?: string;
  graph?: string;
  choose?: boolean;
  dutiesFile?: string;
  collection?: string;
  searchRoot?: string;
  config?: string;
  envFiles?: string[];
  assignments?: Assignment[];
  askSudoPassword?: boolean;
  parallel?: boolean;
  jobs?: number;
  keepGoing?: boolean;
  noDedupe?: boolean;
  force?: boolean;
  only?: boolean;
  audit?: boolean;
  noSharedCache?: boolean;
  filters?: string[];
  affected?: string;
  shard?: { part: number; of: number };
  why?: boolean;
  watch?: boolean;
  yes?: boolean;
  timings?: boolean;
  events?: string;
  log?: string;
  clearCache?: boolean;
  init?: boolean;
  completionScript?: string;
  complete?: string;
  debug?: boolean;
  debugInfo?: boolean;
  version?: boolean;
}

/** What the parser needs to know of a flag, be it the runner's or a duty's. */
export interface Spelling {
  /** Without the dashes. The first is the main one. */
  readonly long: readonly string[];
  readonly short?: string;
  /** The name of its value, if it takes one. */
  readonly value?: string;
  /** The value may be left out. If `"attached"`, it is only ever taken after `=`. */
  readonly optional?: true | "attached";
  readonly choices?: readonly string[];
  readonly help: string;
}

/**
 * When a flag must be known: to find the dutyfile, to import it, to have another process import it, or only once
 * duties run.
 */
export type Phase = "locate" | "load" | "delegate" | "run";

export interface Flag extends Spelling {
  /** `"run"` if left out. It may depend on the flag's value. */
  readonly phase?: Phase | ((text: string) => Phase);
  /** Whether it may also follow a duty's name, and in which spellings. */
  readonly local?: "both" | "long";
  /** A program with built-in duties does not have it. */
  readonly needsDutyfile?: true;
  set(text: string, current: Options): Options;
}

/** The command line is wrong in a way that no dutyfile could make right. */
export class UsageError extends DutyError {
  constructor(message: string) {
    super(message, 2);
  }
}
