import type { Cache, Verdict } from "../cache/cache.ts";
import { rethrowAbout } from "../core/error.ts";
import { abortable, ignore } from "../core/wait.ts";
import type { Definition } from "../define/definition.ts";
import type { Namespace } from "../define/registry.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Config } from "../run/context.ts";
import { Frame } from "../run/frame.ts";
import { inherit, merge } from "../run/layers.ts";
import type { RunOptions } from "../run/options.ts";
import { isolateScopes } from "../run/scope.ts";
import { Session } from "../run/session.ts";
import { Attempt, type Fault } from "./attempt.ts";
import type { Confirmations } from "./confirm.ts";
import { type Node, type Planner, reachable, type Task } from "./plan.ts";
import { isReentered, type Run, Runs } from "./runs.ts";
import { SharedPosts } from "./shared_posts.ts";
import { Lease, Slots } from "./slots.ts";
import type { Span } from "./timings.ts";

/** A task that was asked for by name, with the flags that came with it. */
export interface Request {
  readonly task: Task;
  readonly flags: RunOptions;
}

export interface Policy {
  configOf(namespace: Namespace): Config;
  readonly invokedFrom: string;
  /** The URL of the module that the duties come from. A change to it, or to what it imports, outdates them. */
  readonly source: string;
  readonly noDedupe?: boolean;
  readonly jobs?: number;
  readonly parallel?: boolean;
  readonly keepGoing?: boolean;
  readonly force?: boolean;
  readonly why?: boolean;
  readonly yes?: boolean;
}

/** What a duty inherits from whoever starts it. */
interface Branch {
  readonly attempt: Attempt;
  readonly flags: RunOptions;
  concurrent(): boolean;
  readonly caller?: Run;
  /** The context that `pre` and `post` run with. */
  readonly namer?: { readonly frame: Frame; readonly lease: Lease; readonly isPost: boolean };
}

/** Runs a plan: in order or in parallel, each task once, until all is done or something fails. */
export class Invocation {
  readonly session: Session;
  readonly values: Map<Definition, unknown> = new Map();
  readonly spans: Span[] = [];
  readonly #attempt: Attempt;
  readonly #runs = new Runs();
  readonly #slots: Slots;
  readonly #dedupe: boolean;
  readonly #root = Deno.cwd();
  #posts = new SharedPosts(new Map());
  #cache?: Promise<Cache>;
  #confirmations?: Promise<Confirmations>;

  constructor(private readonly planner: Planner, private readonly policy: Policy, reporter: Reporter) {
    this.session = new Session(reporter, (error) => this.fail(error));
    this.#attempt = new Attempt(this.session.interrupts.first, policy.keepGoing ?? false);
    this.#slots = new Slots(policy.jobs ?? navigator.hardwareConcurrency);
    this.#dedupe = !policy.noDedupe && policy.configOf(planner.registry.root).tasks.dedupe;
  }

  /** Fails the invocation from outside any duty. */
  fail(error: unknown): void {
    this.#attempt.fail(error);
    this.#attempt.cancel();
  }

  /** Runs the requests and ends all that they started. With `onlyJobsLeft`, jobs run on until a failure or a signal. */
  async execute(requests: readonly Request[], onlyJobsLeft?: () => Promise<void>): Promise<readonly Fault[]> {
    const attempt = this.#attempt;
    try {
      await this.#prepare(requests);
      await this.#requests(requests);
      if (attempt.faults.length === 0) await this.#posts.flush();
      if (onlyJobsLeft && this.session.jobs.size > 0 && !attempt.signal.aborted) {
        await abortable(onlyJobsLeft().then(() => new Promise(ignore)), attempt.signal);
      }
    } catch (error) {
      attempt.fail(error);
    }
    await this.session.close();
    await (await this.#cache)?.close();
    const { first } = this.session.interrupts;
    return first.aborted ? [{ error: first.reason }, ...attempt.faults] : attempt.faults;
  }

  /** Finds what can be found wrong before anything runs. */
  async #prepare(requests: readonly Request[]): Promise<void> {
    const { reporter } = this.session;
    await reporter.prepare();
    for (const { flags } of requests) await reporter.prepare(flags.fmt);
    const runs = new Map<Task, number>();
    for (const { task } of requests) runs.set(task, (runs.get(task) ?? 0) + 1);
    for (const task of reachable([...runs.keys()])) {
      const { fmt = this.policy.configOf(task.namespace).run.fmt, confirm, skipIf } = task.duty.options;
      await reporter.prepare(fmt).catch((error) => rethrowAbout(task.name, error));
      if (confirm !== undefined && !skipIf && !this.policy.yes) (await this.#confirmer()).requireTerminal(task.name);
      runs.set(task, runs.get(task) ?? 1);
    }
    if (this.#dedupe) this.#posts = new SharedPosts(runs);
  }

  async #requests(requests: readonly Request[]): Promise<void> {
    const together = !!this.policy.parallel && requests.length > 1;
    const asked = new Set<Task>();
    const start = ({ task, flags }: Request) => {
      const again = asked.has(task);
      asked.add(task);
      return this.#task(task, { attempt: this.#attempt, flags, concurrent: () => together }, again).catch(ignore);
    };
    if (together) await isolateScopes().then(() => Promise.all(requests.map(start)));
    else for (const request of requests) if (!this.#attempt.signal.aborted) await start(request);
  }

  async #task(task: Task, branch: Branch, again = false): Promise<unknown> {
    const { attempt, caller } = branch;
    try {
      attempt.signal.throwIfAborted();
      const terms = { caller, signal: attempt.signal, fresh: again || !this.#dedupe };
      return await this.#runs.once(task, terms, (run) => this.#perform(task, { ...branch, caller: run }));
    } catch (error) {
      attempt.fail(error, task.name);
      throw error;
    }
  }

  async #nodes(nodes: readonly Node[], branch: Branch): Promise<void> {
    for (const node of nodes) await this.#node(node, branch);
  }

  async #node(node: Node, branch: Branch): Promise<unknown> {
    const { frame, lease, isPost } = branch.namer!;
    if (node.kind === "task") {
      return await (isPost ? this.#posts.offer(node, () => this.#task(node, branch)) : this.#task(node, branch));
    }
    if (node.kind === "function") {
      return await lease.use(() => frame.call(node.call, { beside: branch.concurrent() })).catch((error) => {
        branch.attempt.fail(error, branch.caller?.task.name);
        throw error;
      });
    }
    await isolateScopes();
    const inner = node.nodes.length > 1 ? { ...branch, concurrent: () => true } : branch;
    const outcomes = await Promise.allSettled(node.nodes.map((member) => this.#node(member, inner)));
    const failures = outcomes.filter((outcome) => outcome.status === "rejected").map(({ reason }) => reason);
    if (failures.length > 0) throw failures[0];
  }

  /** A task's whole life: the skip, the question, `pre`, the body, the clean-ups, `post`. */
  async #perform(task: Task, branch: Branch): Promise<unknown> {
    const { skipIf, skipReason = `${task.name}: skipped`, confirm } = task.duty.options;
    const run = branch.caller!;
    let skipped = false;
    let verdict: Verdict | undefined;
    let value: unknown;
    try {
      await this.#inFrame(task, branch, async (frame, lease) => {
        skipped = !!(typeof skipIf === "function" ? await lease.use(() => frame.call(skipIf)) : skipIf);
        if (skipped) return await frame.reportSkip(skipReason);
        if (confirm !== undefined && !this.policy.yes) {
          await (await this.#confirmer()).ask(task.name, confirm, branch.attempt.signal);
        }
        await this.#nodes(task.pre, { ...branch, namer: { frame, lease, isPost: false } });
        run.conclusive = true; // What a `pre` duty tolerated is its own affair.
        if (task.duty.isIncremental) verdict = await (await this.#cacher()).check(task, frame, isReentered(run));
        if (verdict?.mustRun !== false) value = await lease.use(() => this.#body(task, frame));
      });
      if (run.conclusive) await verdict?.commit();
    } finally {
      verdict?.[Symbol.dispose]();
    }
    this.values.set(task.duty, value);
    this.#posts.passed(task);
    if (skipped || task.post.length === 0) return value;
    await this.#inFrame(task, branch, (frame, lease) => {
      return this.#nodes(task.post, { ...branch, namer: { frame, lease, isPost: true } });
    });
    return value;
  }

  async #body({ name, duty: { body }, args }: Task, frame: Frame): Promise<unknown> {
    if (!body) return undefined;
    const start = performance.now();
    try {
      return await frame.call((ctx) => body(ctx, { ...args.values }));
    } finally {
      this.spans.push({ name, start, end: performance.now() });
    }
  }

  async #inFrame(task: Task, branch: Branch, work: (frame: Frame, lease: Lease) => Promise<void>): Promise<void> {
    const { attempt, flags, namer } = branch;
    const lease = new Lease(this.#slots);
    const frame = new Frame({
      session: this.session,
      name: task.name,
      config: this.policy.configOf(task.namespace),
      defaults: namer ? inherit(namer.frame.ownOptions, task.duty.defaults) : merge(task.duty.defaults),
      flags,
      invokedFrom: this.policy.invokedFrom,
      signal: attempt.signal,
      concurrent: branch.concurrent,
      runDuty: (duty, args, signal) =>
        lease.lend(() => this.#fromCode(duty as Definition, args, signal, branch, lease)),
    });
    const errors: unknown[] = [];
    const fail = (error: unknown) => void (errors.push(error), attempt.fail(error, task.name));
    await work(frame, lease).catch(fail);
    await frame.close(fail);
    branch.caller!.conclusive &&= frame.conclusive;
    if (errors.length > 0) throw errors[0];
  }

  async #fromCode(duty: Definition, args: unknown, signal: AbortSignal, from: Branch, lease: Lease): Promise<unknown> {
    const task = this.planner.planCall(duty, args);
    await isolateScopes();
    const attempt = new Attempt(signal, this.policy.keepGoing ?? false);
    const concurrent = () => from.concurrent() || lease.borrowers > 1;
    return await this.#task(task, { attempt, flags: from.flags, caller: from.caller, concurrent }).catch((error) => {
      // Only one error can be thrown. The others must not get lost.
      const [first = { error }, ...others] = attempt.faults;
      for (const fault of others) this.session.reporter.error(fault.error, fault.duty);
      throw first.error;
    });
  }

  #cacher(): Promise<Cache> {
    const limit = this.policy.configOf(this.planner.registry.root).tasks.cacheLimit;
    return this.#cache ??= import("../cache/cache.ts").then(({ Cache }) => {
      return new Cache(this.#root, { ...this.policy, limit }, this.session.reporter);
    });
  }

  #confirmer(): Promise<Confirmations> {
    return this.#confirmations ??= import("./confirm.ts").then(({ Confirmations }) => {
      return new Confirmations(this.session.reporter);
    });
  }
}
