import { activeDuty, followAsyncCode } from "../command/active_duty.ts";
import type { Config } from "../context/context.ts";
import { DutyError, exitCodeOf } from "../core/error.ts";
import * as is from "../core/shape.ts";
import { Bound } from "../define/definition.ts";
import { Registry } from "../define/registry.ts";
import { checkDenoVersion } from "../runtime/deno_version.ts";
import { Settings, withholdCredentials } from "../load/settings.ts";
import { Reporter } from "../report/reporter.ts";
import { Invocation } from "./invocation.ts";
import { Names } from "../plan/names.ts";
import { Planner } from "../plan/plan.ts";
import { inScript } from "./script_end.ts";
import { type Call, requestsFrom } from "./call_hooks.ts";

/** A duty or its name, alone or with its arguments. */
export type ExecutorCall = string | object | readonly [duty: string | object, args: Readonly<Record<string, unknown>>];

/** An option for `duty.run()` in a script, which runs a duty that is up to date if its return value is not known. */
export const NEEDS_VALUE: unique symbol = Symbol("needsValue");

/** How an {@linkcode Executor} runs duties. */
export interface ExecutorOptions {
  /** Settings above those of the collection and the environment, as `--config` gives them. */
  config?: Readonly<Record<string, unknown>>;
  /** How many duties may run at once. */
  jobs?: number;
  /** Finishes what can finish after a failure. */
  keepGoing?: boolean;
  /** Runs incremental duties even if they are up to date. */
  force?: boolean;
  /** Answers every `confirm` with yes. */
  yes?: boolean;
}

const EXECUTOR_OPTIONS: Readonly<Record<keyof ExecutorOptions, is.Shape>> = {
  config: is.OBJECT,
  jobs: is.shape("a whole number above 0", (value) => value === Infinity || (is.COUNT.test(value) && value !== 0)),
  keepGoing: is.BOOLEAN,
  force: is.BOOLEAN,
  yes: is.BOOLEAN,
};

/**
 * Runs duties from a program of your own, without a command line.
 *
 * The calls pass through `normalize`, `expandCalls`, `dedupe` and `configFor`, which a subclass may override.
 *
 * ```ts
 * import { collection, duty, Executor } from "@x/duty";
 * import { assertEquals } from "@std/assert";
 *
 * const double = duty({ params: { n: 1 } }, (_ctx, { n }) => n * 2);
 * const values = await new Executor(collection({ double })).execute(["double", { n: 21 }]);
 * assertEquals(values.get(double), 42);
 * ```
 */
export class Executor {
  readonly #duties: object;
  readonly #options: ExecutorOptions;
  #names?: Promise<Names>;

  /** `duties` is a collection, a module or a plain object of duties. */
  constructor(duties: object, options: ExecutorOptions = {}) {
    is.checkOptions(options, EXECUTOR_OPTIONS);
    this.#duties = duties;
    this.#options = options;
  }

  /**
   * Runs the calls in order, or the default duty if there are none. Resolves to the return value of each duty that ran,
   * `pre` and `post` too, and rejects with the first failure.
   */
  async execute(...calls: ExecutorCall[]): Promise<Map<object, unknown>> {
    return await (activeDuty()?.asPart ?? inScript)((signal) => this.#execute(calls, signal));
  }

  async #execute(calls: readonly ExecutorCall[], signal: AbortSignal): Promise<Map<object, unknown>> {
    checkDenoVersion();
    const planner = new Planner(await this.#loadNames());
    const { config = {}, ...options } = this.#options;
    const settings = new Settings("duty", Deno.env.toObject(), {
      overrides: [{ source: "the Executor", values: config }],
    });
    const configOf = settings.configOf.bind(settings);
    const requests = await requestsFrom(calls as Call[], this, { planner, configOf });

    await followAsyncCode();
    using _ = withholdCredentials("duty");
    const reporter = new Reporter();
    const { root } = (await this.#loadNames()).registry;
    for (const value of settings.credentialsOf(root)) reporter.hideSecret(value, { isWithheld: true });
    const place = { invokedFrom: Deno.cwd(), source: Deno.mainModule };
    const invocation = new Invocation(planner, { ...options, ...place, configOf, signal }, reporter);
    const needsValue = NEEDS_VALUE in options;
    const [first, ...others] = await invocation.execute(requests.map((request) => ({ ...request, needsValue })));
    for (const { error, duty } of others) reporter.error(error, duty);
    await reporter.close(first ? exitCodeOf(first.error) : 0);
    if (first) throw first.error;
    return invocation.values;
  }

  /** Turns what `execute` or the command line asks for into calls. Nothing stands for the default duty. */
  async normalize(calls: readonly ExecutorCall[]): Promise<Call[]> {
    const normalized: Call[] = [];
    for (const call of calls.length > 0 ? calls : [await this.#defaultName()]) {
      if (is.isPlainObject(call) && "duty" in call) normalized.push(call as unknown as Call);
      else if (call instanceof Bound) normalized.push(...await this.#callsOf(call.duty, call.args as Call["args"]));
      else normalized.push(...await (Array.isArray(call) ? this.#callsOf(call[0], call[1]) : this.#callsOf(call)));
    }
    return normalized;
  }

  /** May add calls, such as one for each host. `pre` and `post` are not calls: each duty still runs its own. */
  expandCalls(calls: readonly Call[]): Call[] | Promise<Call[]> {
    return [...calls];
  }

  /** May drop calls. By default none is, so a duty that is asked for twice runs twice. */
  dedupe(calls: readonly Call[]): Call[] | Promise<Call[]> {
    return [...calls];
  }

  /** Gives the settings for the duty of a call. `config` has those of its namespace. */
  configFor(_call: Call, config: Config): Config | Promise<Config> {
    return config;
  }

  #loadNames(): Promise<Names> {
    const loading = { project: Deno.cwd(), source: Deno.mainModule };
    return this.#names ??= Registry.of(this.#duties, "dutyfile", loading).then((registry) => new Names(registry));
  }

  async #defaultName(): Promise<string> {
    const main = (await this.#loadNames()).registry.root.default;
    if (!main) throw new DutyError("no duty was named, and there is no default duty");
    return main.fullName;
  }

  async #callsOf(named: string | object, args: Call["args"] = {}): Promise<Call[]> {
    const names = await this.#loadNames();
    const { registry } = names;
    if (typeof named !== "string") return [{ duty: named, name: registry.entryOf(named as never)?.fullName, args }];
    return names.get(named, registry.root).entries.map(({ duty, fullName }) => ({ duty, name: fullName, args }));
  }
}
