import { kebab } from "../../core/names.ts";
import type { Definition } from "../../define/definition.ts";
import type { Parameter } from "../../define/param.ts";
import type { Spelling } from "./flag_types.ts";
import { LOCAL_FLAGS } from "./flags.ts";

/** A duty's parameter as a flag. */
export interface ParameterFlag extends Spelling {
  readonly name: string;
  readonly parameter: Parameter;
  /** Set on the `--no-` form of a switch. */
  readonly negated?: boolean;
}

/** The flags of a duty's parameters, in order, and after them the `--no-` forms. */
export function parameterFlags({ params }: Definition): ParameterFlag[] {
  const taken = new Set([...LOCAL_FLAGS, ...params.values()].map(({ short }) => short));
  // A name of one letter has the first claim to it.
  const letters = new Set([...params].flatMap(([name, { short }]) => name.length === 1 && !short ? name : []));
  const flags = [...params].map(([name, parameter]): ParameterFlag => {
    const free = [...kebab(name)].find((letter) => {
      return /[a-z]/.test(letter) && !taken.has(letter) && (letter === name || !letters.has(letter));
    });
    const short = parameter.short ?? (parameter.many === "rest" ? undefined : free);
    taken.add(short);
    const { type, help = "", isSwitch, isCount } = parameter;
    const optional = isSwitch || isCount ? "attached" : undefined;
    return { name, parameter, long: [kebab(name)], short, value: type.name, optional, choices: type.choices, help };
  });
  const negations = flags.filter(({ parameter }) => parameter.isSwitch)
    .map(({ name, parameter, help, long }) => ({ name, parameter, help, long: [`no-${long[0]}`], negated: true }));
  return [...flags, ...negations];
}
