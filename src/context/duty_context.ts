import { type ActiveDuty, followAsyncCode, withActiveDuty } from "../command/active_duty.ts";
import { exitCodeOf } from "../core/error.ts";
import { resolve } from "../core/path.ts";
import { checkValue, FUNCTION, STRING, STRINGS } from "../core/shape.ts";
import { abortable, settlesWithin } from "../core/wait.ts";
import type { AskOptions, Context } from "./context.ts";
import { type CommandsSetup, DutyCommands } from "./duty_commands.ts";
import { effectiveOptions, withDefaults } from "./layers.ts";
import type { Asker } from "./questions.ts";
import { WorkingFolder } from "./working_folder.ts";

export interface ContextSetup extends CommandsSetup {
  /** The duty's own folder. Without one it follows the process. */
  readonly folder?: string;
  readonly invokedFrom: string;
  /** Whether `--yes` was given. */
  readonly yes?: boolean;
}

/** How long a stopped duty's `finally` blocks may take, once its commands have ended. */
const UNWIND_SECONDS = 2;

/** What stands behind a duty's `ctx`. It runs the duty's code and clean-ups, and waits for their commands. */
export class DutyContext {
  readonly ctx: Context;
  readonly folder: WorkingFolder;
  readonly commands: DutyCommands;
  readonly #cleanups: (() => unknown)[] = [];

  constructor(readonly setup: ContextSetup) {
    this.folder = new WorkingFolder(setup.folder);
    this.commands = new DutyCommands(setup, this.folder);
    this.ctx = this.#makeCtx();
  }

  /** Runs the user's code, and returns when it and all its commands have ended, or when it has been stopped. */
  call<T>(code: (ctx: Context) => T | Promise<T>, mode: Omit<ActiveDuty, "run">): Promise<T> {
    const { pending } = this.commands;
    const { interrupts } = this.setup.supervisor;
    const signal = mode.cleanup ?? this.setup.signal;
    const asPart: ActiveDuty["asPart"] = (work) => this.commands.track(work(signal));
    return withActiveDuty({ ...mode, run: this.ctx.run, asPart, log: this.commands.log }, async () => {
      interrupts.listen();
      // A Ctrl-C during the synchronous code of one duty must keep the next one's from starting.
      if (interrupts.isBehind) await interrupts.catchUp();
      signal.throwIfAborted();
      const running = (async () => await code(this.ctx))();
      try {
        const value = await abortable(running, signal);
        await pending.settle();
        return value;
      } catch (error) {
        const inCommand = pending.size > 0;
        // An exit with 0 is no failure, and must not hide one.
        await pending.settle().catch((missed) => exitCodeOf(error) === 0 ? Promise.reject(missed) : undefined);
        // Code that waits for a timer cannot be stopped, and is left behind.
        if (inCommand) await settlesWithin(abortable(running, interrupts.again), UNWIND_SECONDS);
        throw error;
      }
    });
  }

  /** Hands each clean-up to `run`, newest first, which must not reject. */
  async close(run: (cleanup: () => unknown) => Promise<unknown>): Promise<void> {
    // A body that was left behind must not pass for a clean-up.
    if (this.#cleanups.length > 0 && this.setup.signal.aborted) await followAsyncCode();
    while (this.#cleanups.length > 0) await run(this.#cleanups.pop()!);
    this.folder[Symbol.dispose]();
    this.commands.close();
  }

  #makeCtx(): Context {
    const { commands, folder, setup } = this;
    const readInvokedFrom = () => {
      setup.journal.add({ kind: "read invokedFrom" });
      return setup.invokedFrom;
    };
    return {
      run: (command, options) => commands.run(command, options),
      read: (command, options) => commands.read(command, options),
      sudo: (command, options) => commands.sudo(command, options),
      start: (command, options) => commands.start(command, options),
      ask: <Answer extends string>(question: string, options: AskOptions<Answer> = {}) =>
        this.#ask(question, ({ ask }, asker) => ask(question, options, asker) as Promise<Answer>),
      confirm: (question) => this.#ask(question, ({ confirm }, asker) => confirm(question, asker)),
      options: (options) => commands.pushOptions(options),
      cd(target) {
        checkValue("the folder of ctx.cd", target, STRING);
        return folder.move(target, { dry: commands.effective().dry, concurrent: commands.isConcurrent });
      },
      path(...parts) {
        checkValue("the parts of ctx.path", parts, STRINGS);
        return resolve(folder.path, ...parts);
      },
      defer: (cleanup) => this.#defer(cleanup),
      get cwd() {
        return folder.path;
      },
      get invokedFrom() {
        return readInvokedFrom();
      },
      config: {
        ...setup.config,
        timeouts: {
          ...setup.config.timeouts,
          ...setup.flags.timeout !== undefined && { command: setup.flags.timeout },
        },
        get run() {
          return withDefaults(effectiveOptions({ ...setup, defaults: commands.ownOptions }));
        },
      },
      get signal() {
        return commands.signal;
      },
    };
  }

  #ask<T>(question: string, put: (questions: typeof import("./questions.ts"), asker: Asker) => Promise<T>): Promise<T> {
    this.setup.journal.add({ kind: "asked", question });
    const asker = { reporter: this.setup.supervisor.reporter, signal: this.commands.signal, yes: this.setup.yes };
    return this.commands.track(import("./questions.ts").then((questions) => put(questions, asker)));
  }

  #defer(cleanup: () => unknown): void {
    checkValue("the clean-up of ctx.defer", cleanup, FUNCTION);
    this.setup.supervisor.interrupts.expectCleanUps();
    this.#cleanups.push(cleanup);
  }
}
