import { followAsyncCode } from "../command/active_duty.ts";
import { type OutputLog, Supervisor } from "../command/supervisor.ts";
import type { Config } from "../context/context.ts";
import { DutyError } from "../core/error.ts";
import { Semaphore } from "../core/semaphore.ts";
import { abortable, ignore } from "../core/wait.ts";
import type { Definition } from "../define/definition.ts";
import { lineage, type Namespace } from "../define/namespace.ts";
import type { CacheSession } from "../incremental/cache_session.ts";
import type { PendingRun, Verdict } from "../incremental/verdict.ts";
import type { Journal, Listener } from "../journal/journal.ts";
import { SkipReport } from "../journal/skip_report.ts";
import { whyReport } from "../journal/why_report.ts";
import type { Planner } from "../plan/plan.ts";
import { putBuildsBeforeServices } from "../plan/service_order.ts";
import { type Node, reachable, type Task, type Waits } from "../plan/task.ts";
import { newTag } from "../process/marks.ts";
import type { Reporter } from "../report/reporter.ts";
import type { PlanStamp } from "../stamp/plan_stamp.ts";
import { ExitCodes } from "./exit_codes.ts";
import { FailureGroup, type Fault } from "./failure_group.ts";
import { checkCleaning, hideSecretsOf, preflight, requireTerminal, runsUserCode } from "./preflight.ts";
import type { InvocationOptions, Request } from "./request.ts";
import type { FinishedRun, RunRequest, RunServices } from "./run_services.ts";
import { RunningServices } from "./running_services.ts";
import { SharedPosts } from "./shared_posts.ts";
import { startAll, type UnderWay } from "./side_by_side.ts";
import { SlotLease } from "./slots.ts";
import { TaskRuns } from "./task_runs.ts";

type Incremental = typeof import("../incremental/mod.ts");

/** One command line's work: it runs a plan, in order or in parallel, until all is done or something fails. */
export class Invocation implements RunServices {
  readonly shared: RunServices["shared"];
  readonly tag: string = newTag();
  readonly listeners: readonly Listener[];
  readonly posts: SharedPosts = new SharedPosts();
  readonly exitCodes: ExitCodes = new ExitCodes((error) => this.failFromStrayCode(error));
  readonly running: RunningServices = new RunningServices({
    fail: (error, { name, duty }) =>
      this.#failures.fail(error, name, (this.#awaitsChange && !!duty.options.service) || undefined),
    journals: () => this.journals,
  });
  readonly values: Map<Definition, unknown> = new Map();
  readonly #jobs: number;
  readonly #slots: Semaphore;
  readonly #skips: SkipReport;
  readonly #stopped: AbortSignal;
  readonly #failures: FailureGroup;
  readonly #configOf = ({ namespace }: Task): Config => this.options.configOf(namespace);
  readonly #runs: TaskRuns = new TaskRuns(this, this.#configOf);
  readonly #dedupes: boolean;
  #incremental?: Promise<Incremental>;
  #cache?: CacheSession;
  #planned: ReadonlySet<Task> = new Set();
  #stamp?: PlanStamp;
  #activity = 0;
  #hasStrayFailure = false;
  /** While `--watch` waits, the end of one service leaves the others up. */
  #awaitsChange = false;

  constructor(
    private readonly planner: Planner,
    private readonly options: InvocationOptions,
    private readonly reporter: Reporter,
  ) {
    const { invokedFrom, yes, jobs = navigator.hardwareConcurrency, keepGoing = false } = options;
    this.#dedupes = options.configOf(planner.registry.root).tasks.dedupe && !options.noDedupe;
    const supervisor = new Supervisor(reporter, (error) => this.fail(error), options.auditor);
    this.shared = { supervisor, invokedFrom, yes };
    this.#jobs = jobs;
    this.#slots = new Semaphore(jobs);
    this.#skips = new SkipReport(reporter);
    this.listeners = [
      this.#skips.listener,
      this.running.listener,
      ...options.why ? [whyReport(reporter)] : [],
      ...options.listeners ?? [],
    ];
    const { first } = this.shared.supervisor.interrupts;
    this.#stopped = options.signal ? AbortSignal.any([first, options.signal]) : first;
    this.#failures = new FailureGroup(this.#stopped, keepGoing);
  }

  /** Ends the invocation with a failure from outside any duty's code, even under `--keep-going`. */
  fail(error: unknown, duty?: string): void {
    this.#failures.fail(error, duty);
    this.#failures.cancel();
  }

  /** The same for a failure of code that some duty has left behind. None of them can be vouched for then. */
  failFromStrayCode(error: unknown): void {
    this.#hasStrayFailure = true;
    this.fail(error);
  }

  /** Runs the requests and ends all that they started. With `onlyJobsLeft`, jobs run on until a failure or a signal. */
  async execute(requests: readonly Request[], onlyJobsLeft?: () => Promise<void>): Promise<readonly Fault[]> {
    const { supervisor } = this.shared;
    try {
      const { order, waits } = await this.planner.order(requests.map(({ task }) => task));
      const byTask = Map.groupBy(requests, ({ task }) => task);
      await this.#prepare(requests);
      await this.#runRequests(order.map((task) => byTask.get(task)!.shift()!), waits);
      if (this.#failures.faults.length === 0) await this.posts.flush();
      await this.#linger(requests, onlyJobsLeft);
    } catch (error) {
      this.#failures.fail(error);
    }
    if (!this.options.holdsSkips || this.#stopped.aborted) this.#skips.sumUp();
    await this.#stamp?.close(this.journals);
    await this.#cache?.finishTransfers();
    await supervisor.close();
    this.exitCodes.look();
    await this.#cache?.close(this.journals);
    const { faults } = this.#failures;
    return this.#stopped.aborted ? [{ error: this.#stopped.reason }, ...faults] : faults;
  }

  /** Those of all the task runs so far, in the order of their starts. */
  get journals(): readonly Journal[] {
    return this.#runs.journals;
  }

  sumUpSkips(): void {
    this.#skips.sumUp();
  }

  /** Those among `roots` and their steps whose duty has not run to its end. */
  unfinished(roots: readonly Task[]): Task[] {
    return [...reachable(roots)].filter(({ duty }) => !this.values.has(duty));
  }

  async runTask(task: Task, request: RunRequest): Promise<FinishedRun> {
    try {
      request.failures.signal.throwIfAborted();
      const isRepeated = request.fresh || !this.#dedupes;
      // A second start of a service would only find its port taken.
      const run = await this.#runs.obtain(task, { ...request, fresh: isRepeated && !task.duty.options.service });
      this.values.set(task.duty, run.returned?.value);
      return run;
    } catch (error) {
      request.failures.fail(error, task.name);
      throw error;
    }
  }

  underWayAmong(nodes: readonly Node[], caller: Journal, signal: AbortSignal): UnderWay | undefined {
    return this.#dedupes ? this.#runs.underWayAmong(nodes, caller, signal) : undefined;
  }

  async runFromCode(
    duty: Definition,
    args: unknown,
    { signal, ...from }: Parameters<RunServices["runFromCode"]>[2],
  ): Promise<FinishedRun> {
    using _ = this.activity();
    const task = this.planner.planCall(duty, args, topOfFolder(from.inherited.by!.namespace));
    await this.planner.order([task]);
    for (const it of reachable([task])) hideSecretsOf(it, this.#configOf(it), this.reporter);
    this.options.onMoreFiles?.(reachable([task]));
    await followAsyncCode();
    const failures = new FailureGroup(signal, this.options.keepGoing ?? false);
    return await this.runTask(task, { ...from, failures, needsValue: true }).catch((error) => {
      // Only one error can be thrown. The others must not get lost.
      const [first = { error }, ...others] = failures.faults;
      for (const fault of others) this.reporter.error(fault.error, fault.duty);
      throw first.error;
    });
  }

  slotFor({ name }: Task, priority = 0): SlotLease {
    return new SlotLease(this.#slots, () => this.reporter.waitingForSlot(name, this.#jobs), priority);
  }

  hasSucceeded(task: Task): boolean {
    const outcome = this.#runs.latestOf(task)?.last("ended")?.outcome;
    return outcome !== undefined && outcome !== "failed" && outcome !== "cancelled";
  }

  activity(): Disposable {
    this.#activity++;
    return { [Symbol.dispose]: () => void this.#activity++ };
  }

  async checkCache(run: PendingRun): Promise<Verdict> {
    const saved = this.#stamp?.savedBy(run.journal.task);
    if (saved !== undefined) return { kind: "skip", skip: { outcome: "up-to-date", saved } };
    const { decide, cache } = await this.#loadCache();
    if (this.options.auditor && !run.journal.task.isLeftOut) await this.options.auditor.describe(cache, run);
    const verdict = await decide(cache, run);
    if (verdict.kind !== "skip" || verdict.skip.outcome !== "up-to-date") this.#stamp?.abandon();
    return verdict;
  }

  async announceService(task: Task): Promise<Disposable | undefined> {
    if (!task.member || !task.namespace.entries.some(({ duty }) => duty.options.outputs)) return;
    return await (await this.#loadCache()).cache.announceService(task);
  }

  async openLog(task: Task): Promise<OutputLog> {
    return (await this.#loadCache()).cache.openLog(task);
  }

  async confirm(task: Task, signal: AbortSignal): Promise<void> {
    if (this.options.yes) return;
    requireTerminal(task, this.reporter);
    this.shared.supervisor.interrupts.listen();
    if (!await this.reporter.confirm(task.confirm!, signal)) throw new DutyError("not confirmed");
  }

  isUpElsewhere(task: Task): boolean {
    return !!this.options.upElsewhere?.has(task);
  }

  async #loadCache(): Promise<Incremental & { cache: CacheSession }> {
    const incremental = await (this.#incremental ??= import("../incremental/mod.ts"));
    this.#cache ??= new incremental.CacheSession({
      ...this.options,
      registry: this.planner.registry,
      planned: this.#planned,
      jobs: this.#jobs,
      supervisor: this.shared.supervisor,
      activity: () => this.#activity,
      hasStrayFailure: () => this.#hasStrayFailure,
    });
    return { ...incremental, cache: this.#cache };
  }

  async #prepare(requests: readonly Request[]): Promise<void> {
    const tasks = reachable(requests.map(({ task }) => task));
    this.#planned = tasks;
    putBuildsBeforeServices(tasks);
    const { reporter, planner: { registry }, options: { yes } } = this;
    const flags = requests.map(({ flags }) => flags);
    await preflight(tasks, flags, { configOf: this.#configOf, reporter, yes });
    this.#stamp = await this.#openStamp(requests);
    if (!this.#stamp?.holds) await checkCleaning(tasks, registry.folder);
    const given = [...flags, ...requests.map(({ config }) => config?.run ?? {})];
    if (!tasks.values().some((task) => runsUserCode(task, [this.#configOf(task).run, ...given]))) {
      this.shared.supervisor.expectNoUserCode();
    }
    if (!this.#dedupes) return;
    const asked = Map.groupBy(requests, ({ task }) => task);
    this.posts.expect(new Map(tasks.values().map((task) => [task, asked.get(task)?.length ?? 1])));
  }

  async #openStamp(requests: readonly Request[]): Promise<PlanStamp | undefined> {
    const { mayStamp, force, why, invokedFrom, source, projectFiles, envFileVariables, noDedupe } = this.options;
    const tasks = this.#planned;
    const isDry = requests.some(({ flags }) => flags.dry);
    if (!mayStamp || force || why || isDry || !tasks.values().some(({ member }) => member)) return undefined;
    const { PlanStamp } = await import("../stamp/plan_stamp.ts");
    const options = [invokedFrom, source, projectFiles, envFileVariables, noDedupe];
    const { registry } = this.planner;
    return await PlanStamp.open({ registry, requests, tasks, configOf: this.#configOf, options });
  }

  async #runRequests(requests: readonly Request[], waits?: Waits): Promise<void> {
    const failures = this.#failures;
    const together = !!this.options.parallel && requests.length > 1;
    const asked = new Set<Task>();
    const start = ({ task, flags, config, needsValue }: Request) => {
      const fresh = asked.has(task);
      const request = { inherited: { flags, config }, failures, concurrent: () => together, needsValue, fresh };
      asked.add(task);
      return this.runTask(task, request).catch(ignore);
    };
    if (together) await Promise.all(startAll(requests, { waits, nodeOf: ({ task }) => task }, start));
    else for (const request of requests) if (!failures.signal.aborted) await start(request);
  }

  /** Keeps the run going while services that the user asked for are up, or under `--watch` while any job is. */
  async #linger(requests: readonly Request[], onlyJobsLeft?: () => Promise<void>): Promise<void> {
    const { signal } = this.#failures;
    const isWatched = onlyJobsLeft && this.shared.supervisor.jobs.size > 0;
    if (signal.aborted || !(isWatched || this.running.areWanted(requests.map(({ task }) => task)))) return;
    this.#skips.sumUp();
    const hasServices = this.running.tasks.length > 0;
    this.#awaitsChange = !!onlyJobsLeft;
    if (onlyJobsLeft) await onlyJobsLeft();
    else this.reporter.warn("the services are up until you press Ctrl-C");
    const quit = () => this.#failures.cancel();
    await using _ = onlyJobsLeft ? undefined : await this.options.onServicesUp?.(this.running, quit);
    if (!hasServices) await abortable(new Promise(ignore), signal);
    for (let ended; (ended = await this.running.nextEnd(signal));) {
      this.reporter.warn(`the service ${ended.name} has ended`);
      if (!onlyJobsLeft) return;
      await this.running.stop(ended);
    }
  }
}

/** The highest namespace with the same folder, whose settings a duty gets that is not exported. */
function topOfFolder(namespace: Namespace): Namespace {
  return [...lineage(namespace)].findLast(({ folder }) => folder === namespace.folder)!;
}
