// `duty()` joins a definition, which is plain data, to the executor that `.run()` needs.
import type { Program } from "./command/command.ts";
import type { Context } from "./context/context.ts";
import { DutyError } from "./core/error.ts";
import { isPlainObject, show } from "./core/shape.ts";
import { commandsRunner, toPlainCommand } from "./define/command_body.ts";
import { type Body, Bound, Definition } from "./define/definition.ts";
import type { Duty, DutyOptions } from "./define/duty_types.ts";
import type { Arguments, Given, Params } from "./define/param_types.ts";
import { runDuty } from "./execute/from_code.ts";
import { Reporter } from "./report/reporter.ts";

export class RunnableDuty extends Definition {
  run(args?: unknown): Promise<unknown> {
    return runDuty(this, args);
  }

  with(args: unknown): Bound {
    return Object.assign(new Bound(this, args), { run: () => this.run(args) });
  }
}

/** Declares a duty from its function alone. */
export function duty<Value, Own = unknown>(
  body: (ctx: Context<Own>) => Value,
): Duty<Record<string, never>, Awaited<Value>>;
/** Declares a duty with a description. */
export function duty<Value, Own = unknown>(
  description: string,
  body: (ctx: Context<Own>) => Value,
): Duty<Record<string, never>, Awaited<Value>>;
/**
 * Declares a duty with options. The types of its arguments follow from `params`.
 *
 * ```ts
 * import { duty, param } from "@x/duty";
 *
 * export const test = duty({
 *   description: "Run the tests.",
 *   params: { coverage: false, files: param.rest() },
 * }, (ctx, { coverage, files }) => ctx.run(["deno", "test", ...(coverage ? ["--coverage"] : []), ...files]));
 * ```
 */
export function duty<P extends Params = Record<never, never>, Value = void, Own = unknown>(
  options: DutyOptions<P, Own>,
  body?: (ctx: Context<Own>, args: Arguments<P>) => Value,
): Duty<Given<P>, Awaited<Value>>;
/**
 * Declares a duty that runs commands, in order. Words after `--` are added to the last.
 *
 * ```ts
 * import { duty } from "@x/duty";
 *
 * export const lint = duty("Lint the code.", "deno lint");
 * export const build = duty({ inputs: ["src"], outputs: ["dist"], clean: true }, "tsc", ["node", "fix.js"]);
 * ```
 */
export function duty<P extends Params = Record<never, never>>(
  descriptionOrOptions: string | DutyOptions<P>,
  command: Program,
  ...more: Program[]
): Duty<Given<P>, void>;
/** Declares a duty that runs a list of commands, as in `duty({}, ...commands)`. */
export function duty<P extends Params = Record<never, never>>(
  descriptionOrOptions: string | DutyOptions<P>,
  ...commands: Program[]
): Duty<Given<P>, void>;
export function duty(first: unknown, ...rest: unknown[]): unknown {
  if (typeof first === "function") {
    const mistake = "what follows the function in duty() is ignored. Options come first: duty({ … }, (ctx) => …)";
    if (rest.some((it) => isPlainObject(it) || typeof it === "string")) new Reporter().warn(`warning: ${mistake}`);
    return new RunnableDuty({}, first as Body);
  }
  const options: unknown = typeof first === "string" ? { description: first } : first;
  if (!isPlainObject(options)) {
    throw new DutyError(`duty() takes a function, or a description or options first, got ${show(first)}`);
  }
  if (typeof first === "string" && rest.length === 0 && !/^\p{Lu}/u.test(first)) {
    throw new DutyError(
      `a duty needs a function or commands, and a first string is its description. Write duty({}, ${show(first)})`,
    );
  }
  const isCode = rest.length <= 1 && (rest[0] === undefined || typeof rest[0] === "function");
  if (isCode) return new RunnableDuty(options, rest[0] as Body | undefined);
  const commands = rest.map(toPlainCommand);
  const made = new RunnableDuty(options, commandsRunner(commands, options), commands);
  return Object.assign(made, { hasBareDescription: typeof first === "string" });
}
