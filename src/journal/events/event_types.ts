/** One line of the file that `--events` writes. Later versions of duty may add events and fields. */
export type DutyEvent = StartEvent | DutyStartEvent | CommandEvent | DoneEvent | AuditEvent | EndEvent;

/** What every event has. */
export interface EventBase {
  /** When it happened, in ISO 8601. */
  readonly time: string;
}

/** The first event of a run. */
export interface StartEvent extends EventBase {
  /** Its kind. */
  readonly event: "start";
  /** The version of this format. It changes only if a field goes, or changes its meaning. */
  readonly version: 1;
  /** duty's own version. */
  readonly dutyVersion: string;
}

/** What the events of a duty have. */
export interface EventOfDuty extends EventBase {
  /** The duty's full name. */
  readonly duty: string;
  /** Tells apart the runs of a duty that runs more than once. */
  readonly run: number;
}

/** A duty has been asked for. Its `pre` comes next. */
export interface DutyStartEvent extends EventOfDuty {
  /** Its kind. */
  readonly event: "duty";
  /** Its arguments. */
  readonly args: Readonly<Record<string, unknown>>;
  /** Its member, in a workspace. */
  readonly member?: string;
}

/** A command has ended. */
export interface CommandEvent extends EventOfDuty {
  /** Its kind. */
  readonly event: "command";
  /** Its command line. */
  readonly command: string;
  /** Its `title`, or else the command line. */
  readonly title: string;
  /** Its exit code. */
  readonly code: number;
  /** How long its last try took. */
  readonly seconds: number;
  /** A failure is `forgiven` under `nofail`, and a job is `stopped` when nobody needs it any more. */
  readonly outcome: "passed" | "failed" | "forgiven" | "cancelled" | "stopped" | "dry" | "simulated" | "disowned";
  /** The end of what was captured: at most 200 lines and 16,384 characters, less what `ctx.read` returns. */
  readonly output: string;
}

/** A duty has ended, with its `post`. */
export interface DoneEvent extends EventOfDuty {
  /** Its kind. */
  readonly event: "done";
  /** It is `cancelled` if it was stopped, or if a step before it did not succeed. */
  readonly outcome: "ran" | "failed" | "skipped" | "cancelled" | "up-to-date" | "restored";
  /** How long its own commands or function took. */
  readonly seconds: number;
  /** Why it failed or was cancelled, or else why an incremental duty had to run. */
  readonly why?: string;
  /** The cache that it was restored from. */
  readonly source?: "local" | "shared";
}

/** Something that is wrong with a duty's declarations. */
export interface AuditFinding {
  /** What the duty does without saying so. */
  readonly kind: "reads" | "writes" | "remembers" | "races";
  /** The files, relative to the project. */
  readonly files: readonly string[];
  /** The options that put it right. */
  readonly add: AuditAdvice;
}

/** What to add to a duty's options. Each list goes at the end of the one that is there. */
export interface AuditAdvice {
  /** Globs. */
  readonly inputs?: readonly string[];
  /** Globs. */
  readonly outputs?: readonly string[];
  /** Names of steps. */
  readonly pre?: readonly string[];
  /** Given in place of `outputs` for files outside the project, and for sources that `clean` would delete. */
  readonly restore?: false;
}

/** What `--audit` has made of a duty. Its declarations hold if it has no `proposal`, and both lists are empty. */
export interface AuditResult {
  /** Any of these fails the run. */
  readonly findings: readonly AuditFinding[];
  /** Why there may be more to find, in words. */
  readonly unseen: readonly string[];
  /** For a duty without `inputs`, in place of findings. */
  readonly proposal?: AuditAdvice;
}

/** Under `--audit`, there is one for each duty when all have ended. */
export interface AuditEvent extends EventOfDuty, AuditResult {
  /** Its kind. */
  readonly event: "audit";
}

/** The last event of a run. */
export interface EndEvent extends EventBase {
  /** Its kind. */
  readonly event: "end";
  /** The exit code. */
  readonly code: number;
  /** How long the run took. */
  readonly seconds: number;
  /** The seconds that skips and restores have saved. */
  readonly saved: number;
}
