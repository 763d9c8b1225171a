// How a new dutyfile imports duty, and what its author is told to set up. Both depend on how duty came here.
import { IS_BUNDLE, LIBRARY_ENTRY, LIBRARY_URL, PACKAGE_NAME, PLACEHOLDER_NAME } from "../../core/meta.ts";
import { launched } from "../../runtime/launched.ts";
import type { ProjectFacts } from "./project_facts.ts";

export interface Setup {
  readonly specifier: string;
  /** The words that start duty. */
  readonly command: string;
  readonly advice: readonly string[];
}

/** Where a project lacks duty, a plain `npx duty` would fetch a stranger's package. */
const LOCAL_COMMANDS: Record<string, string> = { npm: "npx --no-install duty", bun: "bun run duty" };

export function setupFor(project: ProjectFacts, file: string): Setup {
  const { dependency, packageManager } = project;
  if (dependency) {
    return { specifier: dependency, command: LOCAL_COMMANDS[packageManager] ?? `${packageManager} duty`, advice: [] };
  }
  const isOnJsr = PACKAGE_NAME !== PLACEHOLDER_NAME || !LIBRARY_URL.startsWith("file:");
  if (isOnJsr && !launched()) {
    const advice = [adviceOnDeno(file), ...project.hasLauncher ? [] : [adviceOnLauncher(project)]];
    return { specifier: `jsr:${PACKAGE_NAME}`, command: "duty", advice };
  }
  const hasTypesForDeno = IS_BUNDLE && !Deno.build.standalone && !launched();
  const advice = hasTypesForDeno
    ? `${adviceOnDeno(file)}\nand this to "imports" in deno.json:\n  "${PACKAGE_NAME}": "${LIBRARY_ENTRY}"`
    : `For types in your editor and under tsc, add duty's npm package to this project.
Until then, if you have a tsconfig.json, keep the file out:
  "exclude": [${JSON.stringify(file)}]`;
  return { specifier: PACKAGE_NAME, command: "duty", advice: [advice] };
}

function adviceOnDeno(file: string): string {
  const quoted = JSON.stringify(file);
  return `It is Deno code, which tsc cannot check. If you have a tsconfig.json, keep it out:
  "exclude": [${quoted}]

For types in your editor, install its Deno extension. In VS Code, add this to .vscode/settings.json:
  "deno.enablePaths": [${quoted}]`;
}

function adviceOnLauncher({ packageManager, isNodeProject }: ProjectFacts): string {
  const [launcher, key, manifest] = isNodeProject
    ? [`${packageManager} run`, "scripts", "package.json"]
    : ["deno task", "tasks", "deno.json"];
  return `To run it as "${launcher} duty", add this line to "${key}" in ${manifest}:
  "duty": "deno run -A jsr:${PACKAGE_NAME}"`;
}
