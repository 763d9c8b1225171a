// What each option of a duty must be.
import { RUN_OPTIONS } from "../command/options.ts";
import { hasBrand } from "../core/brand.ts";
import * as is from "../core/shape.ts";
import type { DutyOptions } from "./duty_types.ts";

export const STEPS: is.Shape = is.listOf(
  "a list of duties, names, parallel() groups or functions",
  (step) =>
    step === false || ["string", "function"].includes(typeof step) ||
    ["Duty", "Bound", "Parallel"].some((kind) => hasBrand(step, kind)),
);

const NAME = is.shape(
  "a name without spaces that does not start with a dash",
  (value) => typeof value === "string" && /^[^-\s\p{Cc}][^\s\p{Cc}]*$/u.test(value),
);

/** The options that may also be functions of the arguments, and what such a function must return. */
export const COMPUTED_OPTIONS: Record<"pre" | "post" | "confirm" | "inputs" | "outputs", is.Shape> = {
  pre: STEPS,
  post: STEPS,
  confirm: is.shape("a string", (value) => typeof value === "string" || value === false),
  inputs: is.listOf("a list of globs", is.STRING.test),
  // Whether an absolute one is inside is known only once the project is.
  outputs: is.listOf(
    "a list of globs inside the project",
    (glob) => typeof glob === "string" && !/(^!?|[\\/])\.\.([\\/]|$)/.test(glob),
  ),
} as const;

function orFunction({ expected, test }: is.Shape): is.Shape {
  return is.shape(expected, (value) => typeof value === "function" || test(value));
}

export const DUTY_OPTIONS: Readonly<Record<keyof DutyOptions, is.Shape>> = {
  ...RUN_OPTIONS,
  env: {
    ...RUN_OPTIONS.env,
    advice: (value) => Array.isArray(value) ? "The variables that a result depends on go in inputEnv" : undefined,
  },
  description: is.STRING,
  name: NAME,
  aliases: is.listOf("a list of names without spaces", NAME.test),
  hidden: is.BOOLEAN,
  params: is.OBJECT,
  pre: orFunction(COMPUTED_OPTIONS.pre),
  post: orFunction(COMPUTED_OPTIONS.post),
  after: is.listOf("a list of duties or their names", (item) => typeof item === "string" || hasBrand(item, "Duty")),
  inherit: is.BOOLEAN,
  skipIf: is.shape("a boolean or a function", (value) => ["boolean", "function"].includes(typeof value)),
  skipReason: is.STRING,
  confirm: orFunction(COMPUTED_OPTIONS.confirm),
  service: is.shape("true, a RegExp, { port } or { url }", (value) => {
    if (is.isPlainObject(value)) return "port" in value || "url" in value;
    return typeof value === "boolean" || value instanceof RegExp;
  }),
  inputs: orFunction(COMPUTED_OPTIONS.inputs),
  outputs: orFunction(COMPUTED_OPTIONS.outputs),
  inputEnv: is.STRINGS,
  clean: is.oneOf(true, false, "own"),
  restore: is.BOOLEAN,
  portable: is.BOOLEAN,
  auditIgnore: is.listOf("a list of globs", is.STRING.test),
};
