import { DutyError, reasonOf } from "../../core/error.ts";
import { dirname, resolve, stat, upward } from "../../core/path.ts";
import { show } from "../../core/shape.ts";
import { DUTYFILES, namesOf } from "../../load/locate.ts";
import { discoverMembers } from "../../workspace/managers/discover.ts";
import { readPackageFolder, tableIn } from "../../workspace/manifests.ts";
import type { Options } from "../flags/flag_types.ts";
import { inspectProject, isHook, NAME, type ProjectFacts } from "./project_facts.ts";
import { setupFor } from "./setup.ts";
import { moduleText, starterFor, WORKSPACE_SCRIPTS } from "./starter.ts";
import { translateTurbo, type Translation } from "./turbo/translate.ts";

const LEFT_OUT = "These got no duty, since they are hooks, may run duty, or have the name of a Deno task:";
const LEFTOVERS = "duty deletes none of them, and a leftover keeps a result from being stored. " +
  "Delete them once, less any that you wrote by hand.";
const HIDES = "In this folder the new file takes its place, unless this is a member of its workspace.";
const NO_DUTY = "These scripts of members got no duty. Add one with pkg.script(NAME):";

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
  const turbo = await translateTurbo(project);
  const { text, firstTry } = turbo
    ? { text: moduleText(specifier, turbo.imports, turbo.body), firstTry: "--list" }
    : await starterFor(project, specifier);
  const gaps = await gapsOf(project, turbo);
  if (run?.dry) return [`Would write ${file}:`, text.trimEnd(), ...gaps].join("\n\n");
  try {
    Deno.writeTextFileSync(file, text, { createNew: true });
  } catch (error) {
    throw new DutyError(`cannot write ${file}: ${reasonOf(error)}`);
  }
  const above = isDefault && dutyfileAbove(Deno.cwd());
  const toTry = `${command} ${isDefault ? "" : `-d ${file} `}${firstTry}`;
  const wrote = `Wrote ${file}${turbo ? ` from ${turbo.source}` : ""}. Try: ${toTry}`;
  return [wrote, ...above ? [`There is also ${above}. ${HIDES}`] : [], ...gaps, ...advice].join("\n\n");
}

/** A paragraph for each kind of thing that the new dutyfile lacks. */
async function gapsOf(project: ProjectFacts, turbo?: Translation): Promise<string[]> {
  const covered = (folder: string) => turbo ? turbo.scripts.get(folder) ?? [] : WORKSPACE_SCRIPTS;
  // What is wrong with a workspace, its first run will say.
  const ofMembers = project.isWorkspace ? await scriptsLeftOut(project.folder, covered).catch(() => []) : [];
  const ofRoot = project.isWorkspace || turbo ? [] : project.leftOut;
  const listed = (lead: string, names: readonly string[]) =>
    names.length > 0 ? [`${lead} ${names.map((name) => show(name)).join(", ")}`] : [];
  return [
    ...turbo?.notes.length ? [["Not carried over as it was:", ...turbo.notes].join("\n  ")] : [],
    ...turbo?.oldOutput ? [`Some outputs are there already, such as ${turbo.oldOutput}. ${LEFTOVERS}`] : [],
    ...listed(NO_DUTY, ofMembers),
    ...listed(LEFT_OUT, ofRoot),
  ];
}

function dutyfileAbove(folder: string): string | undefined {
  return upward(dirname(folder)).flatMap((above) => DUTYFILES.map((name) => resolve(above, name))).find(stat);
}

/** The members' scripts and Deno tasks that are not among those `covered` in their folder, less hooks and comments. */
async function scriptsLeftOut(root: string, covered: (folder: string) => readonly string[]): Promise<string[]> {
  const members = await discoverMembers(readPackageFolder(root, root), root);
  const names = members.flatMap(({ folder, packageJson, denoJson }) => {
    const scripts = Object.keys(tableIn(packageJson, "scripts"));
    return [...scripts.filter((name) => !isHook(name, scripts)), ...Object.keys(tableIn(denoJson, "tasks"))]
      .filter((name) => NAME.test(name) && !covered(folder).includes(name));
  });
  return [...new Set(names)].sort();
}
