import { DutyError, reasonOf } from "../../core/error.ts";
import { dirname, resolve, stat, upward } from "../../core/path.ts";
import { show } from "../../core/shape.ts";
import { DUTYFILES, namesOf } from "../../load/locate.ts";
import type { Options } from "../flags/flag_types.ts";
import { inspectProject } from "./project_facts.ts";
import { setupFor } from "./setup.ts";
import { starterFor } from "./starter.ts";

const LEFT_OUT = "These got no duty, since they are hooks, may run duty, or have the name of a Deno task:";

/** Writes a starter dutyfile that suits the project, never over another, and returns what to tell the user. */
export async function init({ dutiesFile, collection, run }: Options): Promise<string> {
  const names = dutiesFile === undefined ? namesOf(collection) : [dutiesFile];
  const [file] = names;
  const isDefault = file === "dutyfile.ts";
  // A new dutyfile.ts would hide a dutyfile.js.
  const existing = (isDefault ? DUTYFILES : names).find(stat);
  if (existing) throw new DutyError(`${existing} already exists`);
  const project = inspectProject(Deno.cwd());
  const { specifier, command, advice } = setupFor(project, file);
  const { text, firstTry } = await starterFor(project, specifier);
  if (run?.dry) return `Would write ${file}:\n\n${text.trimEnd()}`;
  try {
    Deno.writeTextFileSync(file, text, { createNew: true });
  } catch (error) {
    throw new DutyError(`cannot write ${file}: ${reasonOf(error)}`);
  }
  const above = isDefault && dutyfileAbove(Deno.cwd());
  return [
    `Wrote ${file}. Try: ${command} ${isDefault ? "" : `-d ${file} `}${firstTry}`,
    ...above
      ? [
        `There is also ${above}. In this folder the new file takes its place, unless this is a member of its workspace.`,
      ]
      : [],
    ...project.leftOut.length > 0 && !project.isWorkspace
      ? [`${LEFT_OUT} ${project.leftOut.map((name) => show(name)).join(", ")}`]
      : [],
    ...advice,
  ].join("\n\n");
}

function dutyfileAbove(folder: string): string | undefined {
  return upward(dirname(folder)).flatMap((above) => DUTYFILES.map((name) => resolve(above, name))).find(stat);
}
