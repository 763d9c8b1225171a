import { show } from "../../core/shape.ts";

const LABEL = Symbol.for("duty.label");

/**
 * Turns a function into one whose calls are put off until `ctx.run` runs them.
 *
 * ```ts
 * import { duty, lazy } from "@x/duty";
 *
 * const remove = lazy(Deno.remove, { name: "remove" });
 * export const clean = duty((ctx) => ctx.run(remove("dist", { recursive: true })));
 * ```
 */
export function lazy<Args extends unknown[], Value>(
  fn: (...args: Args) => Value,
  options: { name?: string } = {},
): (...args: Args) => () => Value {
  const name = options.name ?? fn.name;
  const defer = (...args: Args) => Object.assign(() => fn(...args), { [LABEL]: spell(name, args) });
  return Object.defineProperties(defer, { name: { value: name }, [LABEL]: { value: fn } });
}

/** The call that `ctx.run(fn, { args })` makes, and how a report spells it. */
export function callOf(fn: CallableFunction, args: readonly unknown[]): { text: string; call(): unknown } {
  // A deferred call carries its text. A lazy function that was passed uncalled carries the real function.
  const label: string | CallableFunction | undefined = Reflect.get(fn, LABEL);
  const target = typeof label === "function" ? label : fn;
  return {
    text: typeof label === "string" ? label : spell(fn.name, args),
    call: () => Reflect.apply(target, null, args),
  };
}

function spell(name: string, args: readonly unknown[]): string {
  return `${name || "function"}(${args.map(show).join(", ")})`;
}
