import { RUN_OPTIONS, type RunOptions } from "../command/options.ts";
import type { Context } from "../context/context.ts";
import { brand } from "../core/brand.ts";
import { DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import * as is from "../core/shape.ts";
import { DUTY_OPTIONS, STEPS } from "./duty_options.ts";
import type { DutyOptions, ParallelSteps, Step } from "./duty_types.ts";
import { type Parameter, toParameter } from "./param.ts";

/** Only a body that was made of commands gets the `words` after `--`. */
export type Body = (ctx: Context, args: Record<string, unknown>, words?: readonly string[]) => unknown;

/**
 * What `duty()` was told, checked.
 *
 * A dutyfile may import an older copy of the library than the program, whose definitions lack what was added since.
 * So every new member is optional.
 */
export class Definition {
  static {
    brand(this, "Duty");
  }
  readonly params: ReadonlyMap<string, Parameter>;
  /** The run options among `options`. */
  readonly defaults: RunOptions;
  /** Set where the description is a string before commands, and so may have been meant as one. */
  readonly hasBareDescription?: boolean;

  /** `commands` are what the body runs, as plain data, where it runs no code of the user's. Read both by `bodyOf`. */
  constructor(readonly options: DutyOptions, readonly body?: Body, readonly commands?: readonly unknown[]) {
    is.checkOptions(options, DUTY_OPTIONS);
    if (!body && !options.pre && !options.post) throw new DutyError("a duty needs a function, or else pre or post");
    if (options.service && !commands) {
      throw new DutyError('a service needs a command, as in duty({ service: true }, "vite"). Functions use ctx.start');
    }
    if (options.clean && !options.outputs) throw new DutyError("clean deletes the outputs, and none are declared");
    this.params = parametersOf(options.params ?? {});
    this.defaults = Object.fromEntries(Object.entries(options).filter(([key]) => key in RUN_OPTIONS));
  }

  get isIncremental(): boolean {
    const { inputs, outputs, inputEnv } = this.options;
    return !!(inputs || outputs || inputEnv);
  }
}

export class Bound {
  static {
    brand(this, "Bound");
  }
  constructor(readonly duty: Definition, readonly args: unknown) {}
}

export class Parallel implements ParallelSteps {
  static {
    brand(this, "Parallel");
  }
  constructor(readonly steps: readonly Step[]) {}
}

/**
 * Runs steps at the same time, up to `--jobs` of them. The first failure cancels the rest.
 *
 * ```ts
 * import { duty, parallel } from "@x/duty";
 *
 * export const lint = duty("Lint the code.", "deno lint");
 * export const test = duty("Run the tests.", "deno test");
 * export const check = duty({ pre: [parallel(lint, test)] });
 * ```
 */
export function parallel(...steps: Step[]): ParallelSteps {
  is.checkValue("the arguments of parallel()", steps, STEPS);
  return new Parallel(steps);
}

function parametersOf(specs: object): Map<string, Parameter> {
  const params = new Map(Object.entries(specs).map(([name, spec]) => [name, toParameter(name, spec)]));
  const claimed = new Map<string, string>();
  for (const [name, { short, many }] of params) {
    for (const claim of [`--${kebab(name)}`, short && `-${short}`, many === "rest" && "the rest of the words"]) {
      if (!claim) continue;
      if (claimed.has(claim)) throw new DutyError(`params ${claimed.get(claim)} and ${name} both claim ${claim}`);
      claimed.set(claim, name);
    }
  }
  return params;
}
