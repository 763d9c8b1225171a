import { attempt } from "../../core/error.ts";
import { resolve, upward } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import { LIBRARY_NAMES } from "../../runtime/library.ts";
import { evidentManagerOf, PNPM_WORKSPACE } from "../../workspace/managers/manager.ts";
import { type Manifest, readPackageFolder, tableIn } from "../../workspace/manifests.ts";

/** A script of package.json, or a task of deno.json. */
export interface ProjectScript {
  readonly name: string;
  readonly description: string;
  /** The command that runs it, after which come its arguments. */
  readonly argv: readonly string[];
}

export interface ProjectFacts {
  readonly folder: string;
  readonly scripts: readonly ProjectScript[];
  /** The names of the other scripts and tasks, less comments and the one that starts duty. */
  readonly leftOut: readonly string[];
  readonly packageManager: string;
  /** Whether the project has a package.json and no deno.json. */
  readonly isNodeProject: boolean;
  /** The name under which a package.json, here or above, depends on duty. */
  readonly dependency?: string;
  readonly isWorkspace: boolean;
  /** Whether a script or a task has the name `duty`. */
  readonly hasLauncher: boolean;
}

/** The package manager runs these by itself. */
const LIFECYCLE = /^(prepare|prepublishOnly|(pre|post)(install|uninstall|pack|publish|version)|install|dependencies)$/;
/** Names such as `//` and `-----` are comments. */
export const NAME: RegExp = /^[\p{L}\p{N}_]/u;
/** To wrap one of these would make a loop. */
const RUNS_DUTY = /(^|[\s/])duty(@\S*|\/cli\S*)?(\s|$)/;

export function inspectProject(folder: string): ProjectFacts {
  const { packageJson: npm, denoJson: deno } = readPackageFolder(folder, folder);
  const packageManager = packageManagerOf(folder);
  const tasks = tasksOf(deno);
  const scripts = scriptsOf(npm, packageManager).filter(({ name }) => !tasks.some((task) => task.name === name));
  const pnpmConfig = readOrEmpty(resolve(folder, PNPM_WORKSPACE));
  const taskNames = Object.keys(tableIn(deno, "tasks"));
  const scriptNames = Object.keys(tableIn(npm, "scripts"));
  const leftOut = [...missingFrom(tasks, taskNames), ...missingFrom(scripts, scriptNames)];
  return {
    folder,
    scripts: [...tasks, ...scripts],
    leftOut: [...new Set(leftOut)].filter((name) => NAME.test(name) && name !== "duty"),
    packageManager,
    isNodeProject: !!npm && !deno,
    dependency: dependencyOf(folder),
    hasLauncher: [...taskNames, ...scriptNames].includes("duty"),
    isWorkspace: !!(npm?.workspaces || deno?.workspace) || /^packages\s*:/m.test(pnpmConfig),
  };
}

export function isHook(name: string, scripts: readonly string[]): boolean {
  return LIFECYCLE.test(name) || (/^(pre|post)/.test(name) && scripts.includes(name.replace(/^(pre|post)/, "")));
}

function scriptsOf(manifest: Manifest | undefined, packageManager: string): ProjectScript[] {
  const scripts = new Map(Object.entries(tableIn(manifest, "scripts")));
  // Without the dashes npm would take a flag for its own. The others would pass them on.
  const dashes = packageManager === "npm" ? ["--"] : [];
  return [...scripts].flatMap(([name, command]) => {
    if (isHook(name, [...scripts.keys()]) || !canWrap(name, command)) return [];
    return { name, description: command, argv: [packageManager, "run", name, ...dashes] };
  });
}

function tasksOf(config: Manifest | undefined): ProjectScript[] {
  return Object.entries(tableIn(config, "tasks")).flatMap(([name, task]) => {
    const { command = `deno task ${name}`, description = command } = isPlainObject(task) ? task : { command: task };
    return canWrap(name, command) ? { name, description: String(description), argv: ["deno", "task", name] } : [];
  });
}

function missingFrom(wrapped: readonly ProjectScript[], names: readonly string[]): string[] {
  return names.filter((name) => !wrapped.some((script) => script.name === name));
}

function canWrap(name: string, command: unknown): command is string {
  return NAME.test(name) && typeof command === "string" && command.trim() !== "" &&
    !RUNS_DUTY.test(command);
}

/** The program's name. A member's folder does not tell, so the nearest folder that does decides. */
function packageManagerOf(folder: string): string {
  for (const above of upward(folder)) {
    const kind = attempt(() => evidentManagerOf(readPackageFolder(above, folder)));
    if (kind) return kind === "berry" ? "yarn" : kind;
  }
  return "npm";
}

function dependencyOf(folder: string): string | undefined {
  const manifests = upward(folder).map((above) => attempt(() => readPackageFolder(above, folder).packageJson));
  const tables = manifests.flatMap((it) => [tableIn(it, "dependencies"), tableIn(it, "devDependencies")]);
  return tables.flatMap(Object.keys).find((name) => LIBRARY_NAMES.includes(name));
}
