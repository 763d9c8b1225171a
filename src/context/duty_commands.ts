import { activeDuty } from "../command/active_duty.ts";
import { type Command, resolveCommand, type ResolvedCommand } from "../command/command.ts";
import type { Job, StartOptions } from "../command/job.ts";
import { RUN_OPTIONS, type RunOptions } from "../command/options.ts";
import { Pending } from "../command/pending.ts";
import type { Result } from "../command/result.ts";
import { runCommand } from "../command/run_command.ts";
import type { CommandOrigin, OutputLog, Supervisor } from "../command/supervisor.ts";
import type { SudoOptions } from "../command/sudo.ts";
import { checkOptions } from "../core/shape.ts";
import type { EventSink } from "./context_event.ts";
import { effectiveOptions, merge, type OuterLayers } from "./layers.ts";
import { hideSecrets } from "./secrets.ts";
import type { WorkingFolder } from "./working_folder.ts";

export interface CommandsSetup extends OuterLayers {
  readonly supervisor: Supervisor;
  readonly journal: EventSink;
  readonly name: string;
  /** Set in a member of a workspace, whose reports carry the duty's name. */
  readonly isInMember: boolean;
  /** Set for a `service`, whose job belongs to the invocation. */
  readonly isService: boolean;
  /** Set for a duty that a clean-up has run. */
  readonly isCleanUp?: boolean;
  readonly signal: AbortSignal;
  /** Whether other duties may be running at this moment. */
  concurrent(): boolean;
  readonly onCrash?: CommandOrigin["onCrash"];
}

type Launch<T> = (target: ResolvedCommand, options: RunOptions, origin: CommandOrigin) => Promise<T>;

/** `ctx.read` needs standard output apart and as it is, whatever the flags say. */
const READING: RunOptions = { hide: true, pty: false, interactive: false, disown: false };

/** The commands of one task run, and the options that they get. */
export class DutyCommands {
  readonly pending: Pending = new Pending();
  /** Set while the duty's output is kept. */
  log?: OutputLog;
  readonly #blocks: { options: RunOptions }[] = [];
  #isClosed = false;

  constructor(private readonly setup: CommandsSetup, private readonly folder: WorkingFolder) {}

  /** The options that the duty's code has in force, without config and flags. */
  get ownOptions(): RunOptions {
    return merge(this.setup.defaults, this.#inCode());
  }

  /** Aborts when the code that is running must stop. A clean-up has a signal of its own. */
  get signal(): AbortSignal {
    return activeDuty()?.cleanup ?? this.setup.signal;
  }

  get isCleaningUp(): boolean {
    return !!this.setup.isCleanUp || activeDuty()?.cleanup !== undefined;
  }

  get isConcurrent(): boolean {
    return activeDuty()?.beside || this.setup.concurrent();
  }

  /** The options that a command with `call` runs under. */
  effective(call: RunOptions = {}): RunOptions & { owner?: string } {
    const options = effectiveOptions(this.setup, this.#inCode(call));
    return this.setup.isInMember ? { ...options, owner: this.setup.name } : options;
  }

  /** Counts `work` among the commands, so that the duty does not end before it. */
  track<T>(work: Promise<T>): Promise<T> {
    return this.#isClosed ? this.setup.supervisor.adopt(work) : this.pending.add(work);
  }

  /** Call when the duty has ended. Commands that begin later are the invocation's. */
  close(): void {
    this.#isClosed = true;
  }

  /** `ctx.options`. */
  pushOptions(options: RunOptions): Disposable {
    checkOptions(options, RUN_OPTIONS);
    const block = { options };
    this.#blocks.push(block);
    const end = new DisposableStack();
    end.defer(() => void this.#blocks.splice(this.#blocks.indexOf(block), 1));
    return end;
  }

  run(command: Command, call: RunOptions = {}): Promise<Result> {
    return this.track(this.#begin(command, call, runCommand));
  }

  read(command: Command, call: RunOptions = {}): Promise<string> {
    const reading = this.#begin(command, call, (...args) => runCommand(...args, { silentOnSuccess: true }), {
      ...READING,
      dry: this.folder.isImagined || (call?.dry ?? false),
    });
    return this.track(reading.then(({ stdout }) => stdout.replace(/\r?\n$/, "")));
  }

  sudo(command: Command, { user, password, ...call }: SudoOptions = {}): Promise<Result> {
    const defaults = this.setup.config.sudo;
    const credentials = { user: user ?? defaults.user, password: password ?? defaults.password };
    return this.track(this.#begin(command, call, async (target, options, origin) => {
      const { withSudo } = await import("../command/sudo.ts");
      const mustRead = credentials.password !== undefined;
      return await runCommand(...withSudo(target, options, credentials), origin, { mustRead });
    }));
  }

  start(command: Command, { ready, ...call }: StartOptions = {}): Promise<Job> {
    const { isService, name } = this.setup;
    const asCommand = (wait: (signal: AbortSignal) => Promise<Result>) => {
      const { signal } = this;
      return this.track(withoutSlot(() => wait(signal)));
    };
    const untracked: typeof asCommand = (wait) => wait(new AbortController().signal);
    // A timeout among the flags is meant for commands that end, and a service that is not waited for has no end.
    const forced = isService && ready === undefined ? { timeout: call.timeout } : undefined;
    this.setup.journal.add({ kind: "job" });
    return this.track(this.#begin(command, call, async (target, options, origin) => {
      const { startJob } = await import("../command/job.ts");
      if (!isService) return await startJob(target, { ...options, ready }, origin, asCommand);
      const asService = { ...origin, label: name, isService };
      return await withoutSlot(() => startJob(target, { ...options, ready }, asService, untracked));
    }, forced));
  }

  /** Checks and fixes all that a command depends on at the time of the call, where the stack shows the user's line. */
  async #begin<T extends Result | Job>(
    command: Command,
    call: RunOptions,
    launch: Launch<T>,
    forced?: RunOptions,
  ): Promise<T> {
    checkOptions(call, RUN_OPTIONS);
    const inCode = this.#inCode(call);
    const options = forced ? merge(this.effective(call), forced) : this.effective(call);
    // What has ended the duty's commands must not keep its clean-ups from starting.
    if (this.isCleaningUp && options.signal?.aborted && !call.signal) delete options.signal;
    const { supervisor, name, journal, onCrash } = this.setup;
    if (!this.signal.aborted) supervisor.checkNotTooLate(name);
    hideSecrets(options, supervisor.reporter);
    const target = resolveCommand(command, options);
    // A function runs in the process, which stays where it is unless a `workdir` moves it.
    const staysPut = typeof target.action === "function" && options.workdir === undefined;
    const cwd = staysPut ? Deno.cwd() : this.folder.path;
    const label = this.isConcurrent ? name : undefined;
    const onEnd: CommandOrigin["onEnd"] = (end, output) => journal.add({ kind: "command", inCode, ...end }, output);
    const tag = journal.tag.invocation + journal.tag.run;
    // The dutyfile may have made a command quiet for what it prints. A flag only spares the screen.
    const log = (inCode.quiet ?? this.setup.defaults.quiet) ? undefined : this.log;
    const { signal, isCleaningUp: isCleanUp } = this;
    const origin = { supervisor, label, tag, signal, isCleanUp, cwd, log, onEnd, onCrash };
    return await launch(target, options, origin).catch((error) => {
      journal.add({ kind: "error" });
      throw error;
    });
  }

  #inCode(call: RunOptions = {}): RunOptions {
    return merge(...this.#blocks.map(({ options }) => options), call);
  }
}

function withoutSlot<T>(wait: () => Promise<T>): Promise<T> {
  return activeDuty()?.withoutSlot?.(wait) ?? wait();
}
