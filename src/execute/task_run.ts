import { type ActiveDuty, followAsyncCode } from "../command/active_duty.ts";
import type { Job } from "../command/job.ts";
import type { RunOptions } from "../command/options.ts";
import type { Context } from "../context/context.ts";
import { DutyContext } from "../context/duty_context.ts";
import type { Definition } from "../define/definition.ts";
import type { EffectiveSettings, Inherited } from "../plan/conditions.ts";
import type { RunRecord, Verdict } from "../plan/run_record.ts";
import type { RunRequest, RunServices } from "./scheduler.ts";
import { SlotLease } from "./slots.ts";
import type { Node, Task } from "../plan/task.ts";

type Code<T> = (ctx: Context) => T | Promise<T>;

/** One duty with its arguments, from start to end: the skip, the question, `pre`, the body, the clean-ups, `post`. */
export class TaskRun implements RunRecord {
  readonly before: TaskRun[] = [];
  readonly called: TaskRun[] = [];
  readonly after: TaskRun[] = [];
  /** Those among these three that were its `pre` or `post`, and so may have inherited its options. */
  readonly steps: Set<TaskRun> = new Set();
  /** For each failure that `nofail` forgave it, the options that the code had given the command. */
  readonly forgiven: RunOptions[] = [];
  /** Whether it or a run that it waited for was forgiven a failure. */
  hasForgiven = false;
  wasSkipped = false;
  hasReadInvokedFrom = false;
  conclusive = true;
  /** What it returned. Absent if the cache has skipped it, and does not know. */
  returned?: { readonly value: unknown } = { value: undefined };
  /** Where the runs that it waits for are listed at this point of its life. */
  #waitedFor = this.before;
  #verdict?: Verdict;
  #hasBegun = false;

  constructor(
    readonly task: Task,
    readonly conditions: EffectiveSettings,
    readonly demand: RunRequest<TaskRun>,
    private readonly scheduler: RunServices<TaskRun>,
  ) {}

  async perform(): Promise<void> {
    const { task } = this;
    let success: typeof this.returned;
    try {
      await this.#withContext((context) => this.#main(context));
      if (this.conclusive) success = this.returned;
    } finally {
      using verdict = this.#verdict;
      if (this.#hasBegun) await verdict?.end(success);
    }
    this.scheduler.posts.passed(task);
    this.#waitedFor = this.after;
    if (!this.wasSkipped && task.post.length > 0) await this.#withContext((context) => this.#steps("post", context));
  }

  async #main(context: DutyContext): Promise<void> {
    const { task, scheduler } = this;
    const { skipReason = `${task.name}: skipped` } = task.duty.options;
    this.wasSkipped = await this.#skips(context);
    if (this.wasSkipped) return await scheduler.skips.report(skipReason, context.commands.effective());
    if (task.confirm !== undefined) await scheduler.confirm(task, this.demand.failures.signal);
    await this.#steps("pre", context);

    this.conclusive = true; // What a `pre` duty tolerated is its own affair.
    this.#waitedFor = this.called;
    if (task.duty.isIncremental) {
      const pending = { record: this, context, isReentered: this.#isReentered(), needsValue: !!this.demand.needsValue };
      this.#verdict = await scheduler.checkCache(pending);
    }
    if (this.#verdict?.skipped === undefined) return await this.#body(context);
    this.returned = task.duty.commands || !task.duty.body ? { value: undefined } : this.#verdict.recorded;
    await scheduler.skips.reportCached(task, this.#verdict.skipped, context.commands.effective());
  }

  async #skips(context: DutyContext): Promise<boolean> {
    const { duty: { options: { skipIf } }, args } = this.task;
    if (typeof skipIf !== "function") return !!skipIf;
    const skips = await this.#inSlot(context, (ctx) => skipIf(ctx, { ...args.values } as never));
    // A dry command succeeds whatever the real one would say.
    const restsOnDry = context.commands.wasDry || this.before.some(({ conditions }) => conditions.options.dry);
    return !!skips && !restsOnDry;
  }

  async #body(context: DutyContext): Promise<void> {
    const { name, duty: { body, commands, options }, args } = this.task;
    if (!body) return await this.#begin();
    const value = await this.#inSlot(context, async (ctx) => {
      if (this.#verdict) await this.#begin();
      ctx.signal.throwIfAborted();
      using _ = this.scheduler.timings.start(name);
      return await (commands ? body(ctx, {}, args.words) : body(ctx, { ...args.values }));
    });
    if (!options.service) this.returned = { value };
    else if (!context.commands.wasDry) this.scheduler.keepService(this.task, value as Job);
  }

  async #begin(): Promise<void> {
    await this.#verdict?.begin();
    this.#hasBegun = true;
  }

  async #steps(role: "pre" | "post", context: DutyContext): Promise<void> {
    for (const node of this.task[role]) await this.#step(node, role, context, false);
  }

  async #step(node: Node, role: "pre" | "post", context: DutyContext, beside: boolean): Promise<unknown> {
    if (node.kind === "function") return await this.#inSlot(context, node.call, beside);
    if (node.kind === "parallel") {
      const members = node.nodes.map((member) => this.#step(member, role, context, beside || node.nodes.length > 1));
      for (const outcome of await Promise.allSettled(members)) if (outcome.status === "rejected") throw outcome.reason;
      return;
    }
    const { failures, concurrent, isCleanUp } = this.demand;
    const offer = { ...this.#offer(context), options: context.commands.ownOptions };
    const demand = { failures, offer, isCleanUp, caller: this, concurrent: beside ? () => true : concurrent };
    const start = async (more: Partial<RunRequest<TaskRun>> = {}) => {
      this.steps.add(await this.#waitFor(this.scheduler.runTask(node, { ...demand, ...more })));
    };
    return await (role === "pre"
      ? start()
      : this.scheduler.posts.offer(node, this, (caller) => start({ caller, after: this.before })));
  }

  #offer(context: DutyContext): Inherited {
    return { flags: this.conditions.flags, by: this.task, cwd: context.folder.own };
  }

  async #waitFor(outcome: Promise<TaskRun>): Promise<TaskRun> {
    const list = this.#waitedFor;
    const run = await outcome.catch((error) => {
      this.conclusive = false;
      throw error;
    });
    list.push(run);
    this.conclusive &&= run.conclusive;
    this.hasForgiven ||= run.hasForgiven;
    return run;
  }

  /** A failure is recorded before the slot is free, so that nothing queued starts. */
  #inSlot<T>(context: DutyContext, code: Code<T>, beside = false): Promise<T> {
    const lease = new SlotLease(this.scheduler.slots, this.task.name);
    return lease.use(() => this.#call(context, code, lease, { beside }));
  }

  /** Runs a piece of the user's code, with what `other.run()` needs in it. */
  async #call<T>(context: DutyContext, code: Code<T>, lease: SlotLease, mode: ActiveDuty): Promise<T> {
    const { scheduler, demand, task } = this;
    if (mode.beside || demand.concurrent()) await followAsyncCode();
    using _ = scheduler.activity();
    using suspect = scheduler.exitCodes.watch();
    let calls = 0;
    const concurrent = () => !!mode.beside || calls > 1 || demand.concurrent();
    const runDuty = (duty: object, args: unknown) => {
      const { signal, isCleaningUp } = context.commands;
      const from = { offer: this.#offer(context), caller: this, concurrent, signal, isCleanUp: isCleaningUp };
      const run = () => this.#waitFor(scheduler.runFromCode(duty as Definition, args, from)).finally(() => calls--);
      calls++;
      return context.commands.track(lease.without(() => suspect.excuse(run)).then((it) => it.returned?.value));
    };
    try {
      const value = await context.call(code, { ...mode, runDuty, withoutSlot: (wait) => lease.without(wait) });
      if (!task.duty.commands || this.#waitedFor !== this.called) suspect.check();
      return value;
    } catch (error) {
      demand.failures.fail(error, task.name);
      throw error;
    }
  }

  /** Does `work` with a fresh `ctx`, and then its clean-ups. Only a repeated signal cuts those short. */
  async #withContext(work: (context: DutyContext) => Promise<void>): Promise<void> {
    const { task, scheduler, demand: { failures, concurrent, isCleanUp } } = this;
    const { name } = task;
    const role = { name, isCleanUp, isInMember: !!task.member, isService: !!task.duty.options.service };
    const context = new DutyContext({
      ...scheduler.shared,
      ...this.conditions,
      ...role,
      signal: failures.signal,
      concurrent,
    });
    const errors: unknown[] = [];
    const fail = (error: unknown) => {
      errors.push(error);
      failures.fail(error, name);
    };
    await work(context).catch(fail);
    const mode = { cleanup: scheduler.shared.supervisor.interrupts.again };
    await context.close((cleanup) =>
      this.#call(context, () => cleanup(), new SlotLease(scheduler.slots, name), mode).catch(fail)
    );

    this.hasReadInvokedFrom ||= context.hasReadInvokedFrom;
    this.forgiven.push(...context.commands.forgiven);
    this.hasForgiven ||= this.forgiven.length > 0;
    this.conclusive &&= context.commands.conclusive && !context.hasAsked && errors.length === 0;
    if (errors.length > 0) throw errors[0];
  }

  #isReentered(): boolean {
    let { caller } = this.demand;
    while (caller && (caller.task.duty !== this.task.duty || caller.task.folder !== this.task.folder)) {
      caller = caller.demand.caller;
    }
    return caller !== undefined;
  }
}
