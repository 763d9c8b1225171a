import { show } from "../../core/shape.ts";
import { bodyOf } from "../../define/body.ts";
import type { Entry } from "../../define/namespace.ts";
import type { Style } from "../../report/terminal/style.ts";
import type { NameScope } from "../completion/candidates.ts";
import { type ParameterFlag, parameterFlags } from "../flags/duty_flags.ts";
import type { Flag, Spelling } from "../flags/flag_types.ts";
import { FLAG_GROUPS, LOCAL_FLAGS } from "../flags/flags.ts";
import { formatList } from "./list.ts";
import { type Row, table } from "./table.ts";
import { spellingsOf } from "../words.ts";

export function programHelp(program: string, flags: readonly Flag[], style: Style): string {
  const groups = Object.entries(FLAG_GROUPS).map(([title, group]) =>
    section(title, group.filter((flag) => flags.includes(flag)).map(flagRow), style)
  );
  return [`${style.bold("Usage:")} ${program} [FLAGS] [DUTY [DUTY_FLAGS] [PARAMETERS]]...`, ...groups].join("\n\n");
}

/** The help of a duty, or of a namespace and its default duty. */
export function helpFor(name: string, program: string, { names, home }: NameScope, style: Style): string {
  const namespace = names.registry.findNamespace(name);
  const isAlsoDuty = namespace?.member && names.find(name, home) && !namespace.default;
  if (namespace && !isAlsoDuty) {
    const duties = `${style.bold("Duties:")}\n${formatList(names.registry, { list: name }, style)}`;
    const main = namespace.default && dutyHelp(namespace.default, program, style);
    return [namespace.description?.trim(), duties, main].filter(Boolean).join("\n\n");
  }
  const { entries, acrossMembers } = names.get(name, home);
  if (!acrossMembers) return dutyHelp(entries[0], program, style);
  const members = `${style.bold("Runs:")} ${entries.map(({ fullName }) => fullName).join(", ") || "nothing"}`;
  const [description, ...others] = new Set(entries.map(({ duty }) => duty.options.description));
  const shared = { ...entries[0], fullName: name, aliases: [], description: others.length > 0 ? "" : description };
  const first = entries.length > 0 && dutyHelp(shared, program, style);
  return [first, members].filter(Boolean).join("\n\n");
}

function dutyHelp(entry: Entry & { description?: string }, program: string, style: Style): string {
  const { duty, fullName, aliases, namespace, description = duty.options.description ?? "" } = entry;
  const own = parameterFlags(duty);
  const parameters = own.filter(({ negated }) => !negated);
  const claimed = own.flatMap(spellingsOf);
  const local = LOCAL_FLAGS.flatMap((flag) => spellingsOf(flag).filter((word) => !claimed.includes(word)).slice(0, 1));
  const takesWords = bodyOf(duty).kind === "commands" && !parameters.some(({ parameter }) => parameter.many === "rest");
  const usage = [program, fullName, "[FLAGS]", ...parameters.map(usageOf), ...takesWords ? ["[-- WORDS...]"] : []].join(
    " ",
  );
  return [
    `${style.bold("Usage:")} ${usage}`,
    dedent(description),
    aliases.length > 0 && `${style.bold("Aliases:")} ${aliases.map((alias) => namespace.prefix + alias).join(", ")}`,
    parameters.length > 0 && section("Parameters", parameters.map(parameterRow), style),
    `${style.bold("Flags")} (see ${program} --help):\n  ${local.join(" ")}`,
  ].filter(Boolean).join("\n\n");
}

function section(title: string, rows: Row[], style: Style): string {
  return [style.bold(`${title}:`), ...table(rows, style.cyan)].join("\n");
}

function namesOf(flag: Spelling): string {
  return (flag.short ? "" : "    ") + spellingsOf(flag).join(", ");
}

function flagRow(flag: Flag): Row {
  const { value, optional } = flag;
  const suffix = !value ? "" : optional === "attached" ? `[=${value}]` : optional ? ` [${value}]` : ` ${value}`;
  return [namesOf(flag) + suffix, flag.help];
}

function usageOf({ long: [name], parameter: { required, many, isSwitch, isCount } }: ParameterFlag): string {
  const word = isSwitch || isCount ? `--${name}` : name.toUpperCase() + (many === "rest" ? "..." : "");
  return required ? word : `[${word}]`;
}

function parameterRow(flag: ParameterFlag): Row {
  const { type, required, many, secret, isCount, default: fallback } = flag.parameter;
  if (isCount) return [namesOf(flag), `${flag.help} (counted)`.trim()];
  const hasDefault = fallback !== undefined && !(many && Array.isArray(fallback) && fallback.length === 0);
  const notes = [
    required ? "required" : hasDefault ? `default: ${secret ? "***" : show(fallback)}` : "optional",
    ...many ? [many === "list" ? "repeatable" : "takes the remaining words"] : [],
  ];
  const names = flag.parameter.isSwitch ? namesOf(flag).replace("--", fallback ? "--[no-]" : "--") : namesOf(flag);
  if (flag.parameter.isSwitch) return [names, `${flag.help} (boolean, ${notes.join(", ")})`.trim()];
  return [`${names} <${type.name}>`, `${flag.help} (${notes.join(", ")})`.trim()];
}

/** Takes off the indentation that a description in a template literal has from the code around it. */
function dedent(text: string): string {
  const [first, ...rest] = text.trimEnd().split(/\r?\n/);
  const indent = Math.min(...rest.filter((line) => line.trim()).map((line) => line.search(/\S/)));
  return [first, ...rest.map((line) => line.slice(indent))].join("\n").trim();
}
