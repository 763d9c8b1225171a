import { DutyError, reasonOf } from "../core/error.ts";
import { PACKAGE_NAME } from "../core/meta.ts";
import { dirname, resolve, stat, upward } from "../core/path.ts";
import { DUTYFILES } from "../load/locate.ts";
import { inspectProject, type ProjectFacts } from "./init/project_facts.ts";
import { starterFor } from "./init/starter.ts";

/** Writes a starter dutyfile that suits the project, never over another, and returns what to tell the user. */
export function init(file = "dutyfile.ts"): string {
  const isDefault = file === "dutyfile.ts";
  // A new dutyfile.ts would hide a dutyfile.js.
  const existing = (isDefault ? DUTYFILES : [file]).find(stat);
  if (existing) throw new DutyError(`${existing} already exists`);
  const project = inspectProject(Deno.cwd());
  const { text, firstTry } = starterFor(project);
  try {
    Deno.writeTextFileSync(file, text, { createNew: true });
  } catch (error) {
    throw new DutyError(`cannot write ${file}: ${reasonOf(error)}`);
  }
  const above = isDefault && dutyfileAbove(Deno.cwd());
  return [
    `Wrote ${file}. Try: duty ${isDefault ? "" : `-d ${file} `}${firstTry}`,
    ...above
      ? [
        `There is also ${above}. In this folder the new file takes its place, unless this is a member of its workspace.`,
      ]
      : [],
    adviceOnTypes(file),
    ...project.hasLauncher ? [] : [adviceOnLauncher(project)],
  ].join("\n\n");
}

function dutyfileAbove(folder: string): string | undefined {
  return upward(dirname(folder)).flatMap((above) => DUTYFILES.map((name) => resolve(above, name))).find(stat);
}

function adviceOnTypes(file: string): string {
  const quoted = JSON.stringify(file);
  return `It is Deno code, which tsc cannot check. If you have a tsconfig.json, keep it out:
  "exclude": [${quoted}]

For types in your editor, install its Deno extension. In VS Code, add this to .vscode/settings.json:
  "deno.enablePaths": [${quoted}]`;
}

function adviceOnLauncher({ packageManager }: ProjectFacts): string {
  const [launcher, key, manifest] = packageManager
    ? [`${packageManager} run`, "scripts", "package.json"]
    : ["deno task", "tasks", "deno.json"];
  return `To run it as "${launcher} duty", add this line to "${key}" in ${manifest}:
  "duty": "deno run -A jsr:${PACKAGE_NAME}"`;
}
