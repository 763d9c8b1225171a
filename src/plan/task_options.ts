// The options of a duty that depend on its arguments or on its folder.
import { DutyError } from "../core/error.ts";
import { isWindows, isWithin, shorten, upward } from "../core/path.ts";
import { checkValue, show } from "../core/shape.ts";
import type { Binding } from "../define/arguments.ts";
import type { Definition } from "../define/definition.ts";
import { COMPUTED_OPTIONS } from "../define/duty_options.ts";
import type { DutyOptions } from "../define/duty_types.ts";
import type { Task } from "./task.ts";

type Name = keyof typeof COMPUTED_OPTIONS;

/** The value of an option that may be a function of the arguments. */
export function optionFor<N extends Name>(
  duty: Definition,
  name: N,
  args: Binding,
): Exclude<DutyOptions[N], CallableFunction> {
  const option: unknown = duty.options[name];
  const value = typeof option === "function" ? option({ ...args.values }) : option;
  if (value !== option && !(name === "confirm" && value === undefined)) {
    checkValue(`what the function for ${name} returns`, value, COMPUTED_OPTIONS[name]);
  }
  return value;
}

/** A duty's globs, with the absolute ones inside the project made relative to the duty's folder. */
export function globsOf(
  duty: Definition,
  args: Binding,
  place: { folder: string; project: string },
): Pick<Task, "inputs" | "outputs"> {
  const inputs = optionFor(duty, "inputs", args)?.map((glob) => relativeGlob(glob, place));
  const outputs = optionFor(duty, "outputs", args)?.map((glob) => relativeGlob(glob, place));
  const outside = outputs?.find((glob) => /^!?([\\/]|\w:)/.test(glob));
  if (outside) throw new DutyError(`outputs must be inside the project, got ${show(outside)}`);
  if (outputs && !isWithin(place.folder, place.project)) {
    throw new DutyError(`outputs must be inside the project, and the root ${place.folder} is not`);
  }
  return { inputs, outputs };
}

function relativeGlob(glob: string, { folder, project }: { folder: string; project: string }): string {
  const sign = glob.startsWith("!") ? "!" : "";
  const path = isWindows ? glob.slice(sign.length).replaceAll("/", "\\") : glob.slice(sign.length);
  if (shorten(path, project) === path) return glob;
  let up = "";
  for (const above of upward(folder)) {
    if (shorten(path, above) !== path) return sign + up + shorten(path, above);
    up += "../";
  }
  return glob;
}
