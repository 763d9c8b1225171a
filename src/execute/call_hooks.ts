// From calls, as an `Executor` lets a program change them, to what an invocation runs.
import type { RunOptions } from "../command/options.ts";
import type { Config } from "../context/context.ts";
import { DutyError } from "../core/error.ts";
import { checkValue, listOf, OBJECT, show } from "../core/shape.ts";
import { Definition } from "../define/definition.ts";
import type { Namespace } from "../define/namespace.ts";
import type { Request } from "./request.ts";
import type { Planner } from "../plan/plan.ts";

/** A duty that was asked for. A copy may have other `args`, and any further keys for `configFor` to read. */
export interface Call {
  /** The duty. */
  readonly duty: object;
  /** Its full name, or nothing if it is not exported. */
  readonly name?: string;
  /** Its arguments. */
  readonly args: Readonly<Record<string, unknown>>;
  /** The run options that flags have set for it. */
  readonly flags?: RunOptions;
}

/** The methods of an `Executor` through which calls pass. */
export interface CallHooks {
  normalize(calls: readonly Call[]): Call[] | Promise<Call[]>;
  expandCalls(calls: readonly Call[]): Call[] | Promise<Call[]>;
  dedupe(calls: readonly Call[]): Call[] | Promise<Call[]>;
  configFor(call: Call, config: Config): Config | Promise<Config>;
}

/** Passes `asked` through the hooks, and plans what comes out. A call that is among `planned` is not planned again. */
export async function requestsFrom(
  asked: readonly Call[],
  hooks: CallHooks,
  setup: { planner: Planner; configOf(namespace: Namespace): Config; planned?: ReadonlyMap<object, Request> },
): Promise<Request[]> {
  const { planner, configOf, planned } = setup;
  const requests: Request[] = [];
  let calls = asked;
  for (const method of ["normalize", "expandCalls", "dedupe"] as const) {
    calls = await hooks[method](calls);
    checkValue(`what ${method} returns`, calls, listOf("a list of calls", OBJECT.test));
  }
  for (const call of calls) {
    const { duty, name = "", args, flags = {} } = call;
    if (!(duty instanceof Definition)) throw new DutyError(`expected a duty or its name, got ${show(duty)}`);
    const known = planned?.get(args)?.task;
    const entry = planner.registry.find(name);
    const namespace = entry?.duty === duty ? entry.namespace : undefined;
    const task = known?.duty === duty ? known : planner.planCall(duty, args, namespace);
    const config = await hooks.configFor(call, configOf(task.namespace));
    checkValue("what configFor returns", config, OBJECT);
    requests.push({ task, flags, config });
  }
  return requests;
}
