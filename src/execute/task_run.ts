import { type ActiveDuty, followAsyncCode } from "../command/active_duty.ts";
import type { ServiceJob } from "../command/job.ts";
import type { Context } from "../context/context.ts";
import { DutyContext } from "../context/duty_context.ts";
import { exitCodeOf, messageOf, Stopped } from "../core/error.ts";
import type { Definition } from "../define/definition.ts";
import type { Recording, SkipVerdict, Verdict } from "../incremental/verdict.ts";
import { hadDryCommand, phaseOf, waitedFor, wasSkipped } from "../journal/conclusions.ts";
import { Journal, type Outcome, type Relation, type Skip } from "../journal/journal.ts";
import type { EffectiveSettings, Inherited } from "../plan/effective_settings.ts";
import type { Node, Task } from "../plan/task.ts";
import { newTag } from "../process/marks.ts";
import { Script } from "../shell/sh.ts";
import type { FinishedRun, RunRequest, RunServices } from "./run_services.ts";
import { runGroup } from "./side_by_side.ts";
import type { SlotLease } from "./slots.ts";

type Code<T> = (ctx: Context) => T | Promise<T>;

/** One duty with its arguments, from start to end: the skip, the question, `pre`, the body, the clean-ups, `post`. */
export class TaskRun implements FinishedRun {
  readonly journal: Journal;
  returned?: { readonly value: unknown } = { value: undefined };
  #recording?: Recording;
  /** What its steps have thrown. That is their failure, and not this run's. */
  readonly #errorsOfSteps = new Map<unknown, string>();

  constructor(
    private readonly task: Task,
    settings: EffectiveSettings,
    private readonly request: RunRequest,
    private readonly services: RunServices,
  ) {
    const tag = { invocation: services.tag, run: newTag() };
    this.journal = new Journal(task, settings, request.caller, tag, task.isLeftOut ? [] : services.listeners);
  }

  async perform(): Promise<void> {
    const { journal } = this;
    const success = () => journal.last("skip")?.outcome ?? "ran";
    try {
      await this.#phases();
    } catch (error) {
      journal.add({ kind: "ended", ...this.#outcomeOf(error, success()) });
      throw error;
    }
    journal.add({ kind: "ended", outcome: success() });
  }

  async #phases(): Promise<void> {
    const { task, journal } = this;
    journal.add({ kind: "phase", phase: "pre" });
    let success: typeof this.returned;
    try {
      await this.#withContext((context) => this.#main(context));
      success = this.returned;
    } finally {
      using recording = this.#recording;
      this.#recording = undefined;
      await recording?.end(success);
    }
    this.services.posts.passed(task);
    if (wasSkipped(journal) || task.post.length === 0) return;
    journal.add({ kind: "phase", phase: "post" });
    await this.#withContext((context) => this.#steps("post", context));
  }

  #outcomeOf(error: unknown, success: Outcome): { outcome: Outcome; why?: string } {
    const step = this.#errorsOfSteps.get(error);
    const isOver = phaseOf(this.journal) === "post";
    if (isOver && (step !== undefined || error instanceof Stopped)) return { outcome: success };
    if (error instanceof Stopped) return { outcome: "cancelled", why: error.message };
    if (step !== undefined) return { outcome: "cancelled", why: `${step} did not succeed` };
    return exitCodeOf(error) === 0 ? { outcome: success } : { outcome: "failed", why: messageOf(error) };
  }

  async #main(context: DutyContext): Promise<void> {
    const { task, journal, services, request } = this;
    if (task.isLeftOut) return await this.#standBy(context);
    this.#checkEarlier();
    if (await this.#isToSkip(context)) return await this.#skip({ outcome: "skipped" }, context);
    if (task.confirm !== undefined) await services.confirm(task, request.failures.signal);
    await this.#steps("pre", context);
    for (const other of task.earlier ?? []) await this.#runStep(other, "earlier", { flags: journal.settings.flags });

    journal.add({ kind: "phase", phase: "body" });
    const pending = { journal, context, needsValue: !!request.needsValue };
    const verdict: Verdict = task.duty.isIncremental ? await services.checkCache(pending) : { kind: "run" };
    if (verdict.kind === "skip") return await this.#skipAsCached(verdict, context);
    const lease = services.slotFor(task, verdict.priority);
    await lease.use(async () => {
      const begun = verdict.begin && await this.#failingAtOnce(verdict.begin((wait) => lease.without(wait)));
      if (begun?.kind === "skip") return await this.#skipAsCached(begun, context);
      this.#recording = begun;
      context.commands.log = begun?.log;
      if (task.duty.options.service) await this.#startService(context, lease);
      else this.returned = { value: await this.#body(context, lease) };
      if (this.returned?.value instanceof Script && !request.needsValue) {
        const advice = "it has returned a command, and not run it. Write ctx.run(sh`…`)";
        services.shared.supervisor.reporter.warn(`warning: ${task.name}: ${advice}`);
      }
    }, { needsSlot: task.body.kind !== "none" });
  }

  /** Under `--keep-going` it gets its turn even if a duty that it comes `after` has failed, or never ran for a failure. */
  #checkEarlier(): void {
    const [fault] = this.request.failures.faults;
    const missed = fault && this.task.comesAfter?.find((other) => !this.services.hasSucceeded(other));
    if (!missed) return;
    this.#errorsOfSteps.set(fault.error, missed.name);
    throw fault.error;
  }

  /** Nothing runs, but the duties after it must learn whether it is up to date. */
  async #standBy(context: DutyContext): Promise<void> {
    const { task, journal, services } = this;
    await this.#steps("pre", context);
    if (task.duty.isIncremental) await services.checkCache({ journal, context, needsValue: false });
  }

  #skipAsCached({ skip, returned }: SkipVerdict, context: DutyContext): Promise<void> {
    if (this.task.body.kind === "function") this.returned = returned;
    return this.#skip(skip, context);
  }

  async #startService(context: DutyContext, lease: SlotLease): Promise<void> {
    const { task, journal, services } = this;
    if (services.isUpElsewhere(task)) return journal.add({ kind: "job" });
    using held = new DisposableStack();
    const { dry, runner } = context.commands.effective();
    if (!dry) held.use(await services.announceService(task));
    const log = dry || runner?.simulates ? undefined : await services.openLog(task);
    context.commands.log = log;
    const job = await this.#body(context, lease) as ServiceJob;
    const startAgain = () => this.#withContext((context) => lease.use(() => this.#startService(context, lease)));
    if (!hadDryCommand(journal)) services.running.keep({ journal, job, log, notice: held.move(), startAgain });
  }

  async #isToSkip(context: DutyContext): Promise<boolean> {
    const { journal, task: { duty: { options: { skipIf } }, args } } = this;
    if (typeof skipIf !== "function") return !!skipIf;
    const skips = await this.#inSlot(context, (ctx) => skipIf(ctx, { ...args.values } as never));
    // A dry command succeeds whatever the real one would say.
    return !!skips && !hadDryCommand(journal) && !waitedFor(journal).some(({ settings }) => settings.options.dry);
  }

  async #skip(skip: Skip, context: DutyContext): Promise<void> {
    const options = context.commands.effective();
    await this.services.shared.supervisor.reporter.prepare(options.fmt);
    this.journal.add({ kind: "skip", options, ...skip });
  }

  async #body(context: DutyContext, lease: SlotLease): Promise<unknown> {
    const { journal, task: { body, args } } = this;
    if (body.kind === "none") return undefined;
    const code = async (ctx: Context) => {
      ctx.signal.throwIfAborted();
      journal.add({ kind: "body began", time: performance.now() });
      try {
        return await (body.kind === "commands" ? body.run(ctx, args.words) : body.call(ctx, { ...args.values }));
      } finally {
        journal.add({ kind: "body ended", time: performance.now() });
      }
    };
    return await this.#call(context, code, lease, { beside: false });
  }

  async #steps(role: "pre" | "post", context: DutyContext): Promise<void> {
    for (const node of this.task[role]) await this.#step(node, role, context, false);
  }

  async #step(node: Node, role: "pre" | "post", context: DutyContext, beside: boolean): Promise<unknown> {
    if (node.kind === "function") return await this.#inSlot(context, node.call, beside);
    const { journal, services, request } = this;
    if (node.kind === "parallel") {
      const mayJoin = role === "pre" && !node.waits;
      const underWay = mayJoin ? services.underWayAmong(node.nodes, journal, request.failures.signal) : undefined;
      return await runGroup(node, underWay, (it) => this.#step(it, role, context, beside || node.nodes.length > 1));
    }
    const inherited = { ...this.#handedOn(context), options: context.commands.ownOptions };
    const start = (more?: Partial<RunRequest>) =>
      this.#runStep(node, "step", inherited, { ...beside && { concurrent: () => true }, ...more });
    return await (role === "pre"
      ? start()
      : services.posts.request(node, journal, (caller) => start({ caller, after: waitedFor(journal, ["pre"]) })));
  }

  #runStep(task: Task, as: Relation, inherited: Inherited, more?: Partial<RunRequest>): Promise<FinishedRun> {
    const { failures, concurrent, isCleanUp } = this.request;
    const request = { failures, inherited, isCleanUp, caller: this.journal, concurrent, ...more };
    return this.#waitFor(this.services.runTask(task, request), as).catch((error) => {
      this.#errorsOfSteps.set(error, task.name);
      throw error;
    });
  }

  #handedOn(context: DutyContext): Inherited {
    return { flags: this.journal.settings.flags, by: this.task, cwd: context.folder.own };
  }

  async #waitFor(outcome: Promise<FinishedRun>, as: Relation): Promise<FinishedRun> {
    const { journal } = this;
    const phase = phaseOf(journal);
    const run = await outcome.catch((error) => {
      if (phase !== "pre") journal.add({ kind: "error" });
      throw error;
    });
    journal.add({ kind: "waited", run: run.journal, phase, as });
    return run;
  }

  /** A failure is recorded before the slot is free, so that nothing queued starts. */
  #failingAtOnce<T>(work: Promise<T>): Promise<T> {
    return work.catch((error) => {
      this.request.failures.fail(error, this.task.name);
      throw error;
    });
  }

  #inSlot<T>(context: DutyContext, code: Code<T>, beside = false): Promise<T> {
    const lease = this.services.slotFor(this.task);
    return lease.use(() => this.#call(context, code, lease, { beside }));
  }

  /** Runs a piece of the user's code, with what `other.run()` needs in it. */
  async #call<T>(context: DutyContext, code: Code<T>, lease: SlotLease, mode: ActiveDuty): Promise<T> {
    const { services, request, task, journal } = this;
    if (mode.beside || request.concurrent()) await followAsyncCode();
    using _ = services.activity();
    using exitCode = services.exitCodes.watch();
    let calls = 0;
    const concurrent = () => !!mode.beside || calls > 1 || request.concurrent();
    const runDuty = (duty: object, args: unknown) => {
      const { signal, isCleaningUp: isCleanUp } = context.commands;
      const from = { inherited: this.#handedOn(context), caller: journal, concurrent, signal, isCleanUp };
      const run = () =>
        this.#waitFor(services.runFromCode(duty as Definition, args, from), "call").finally(() => calls--);
      calls++;
      this.#recording?.noteCall();
      return context.commands.track(lease.without(() => exitCode.pause(run)).then((it) => it.returned?.value));
    };
    try {
      const value = await context.call(code, { ...mode, runDuty, withoutSlot: (wait) => lease.without(wait) });
      if (task.body.kind !== "commands" || phaseOf(journal) !== "body") exitCode.check();
      return value;
    } catch (error) {
      if (!(error instanceof Stopped)) journal.add({ kind: "threw" });
      request.failures.fail(error, task.name);
      throw error;
    }
  }

  /** Does `work` with a fresh `ctx`, and then its clean-ups. Only a repeated signal cuts those short. */
  async #withContext(work: (context: DutyContext) => Promise<void>): Promise<void> {
    const { task, journal, services, request: { failures, concurrent, isCleanUp } } = this;
    const { name } = task;
    const role = { name, isCleanUp, isInMember: !!task.member, isService: !!task.duty.options.service };
    const { running } = services;
    // Without `--keep-going`, a crash cancels everything anyway.
    const signal = failures.keepGoing
      ? AbortSignal.any([failures.signal, running.lossSignal(journal)])
      : failures.signal;
    const run = { journal, signal, concurrent, onCrash: (error: unknown) => running.crashed(journal, error) };
    const context = new DutyContext({ ...services.shared, ...journal.settings, ...role, ...run });
    const errors: unknown[] = [];
    const fail = (error: unknown) => {
      errors.push(error);
      failures.fail(error, name);
    };
    await work(context).catch(fail);
    const mode = { cleanup: services.shared.supervisor.interrupts.again };
    await context.close((cleanup) => this.#call(context, () => cleanup(), services.slotFor(task), mode).catch(fail));
    if (errors.length > 0) throw errors[0];
  }
}
