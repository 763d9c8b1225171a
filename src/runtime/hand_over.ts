import { messageOf } from "../core/error.ts";
import { dirname, resolve, stat, toFileUrl, upward } from "../core/path.ts";
import { setVariables } from "../core/variables.ts";
import { which } from "../process/which.ts";
import { Relay } from "../signals/relay.ts";
import { canLoad, type Imports } from "./can_load.ts";
import { checkDenoVersion } from "./deno_version.ts";
import { configsAbove, DENO_CONFIGS, importMapFor, projectOf } from "./import_map.ts";
import { launched } from "./launched.ts";
import { LIBRARY_NAMES } from "./library.ts";
import { HANDED_OVER, type HandedOver, handedOver, ownCommand } from "./own_command.ts";
import { asParent } from "./parent.ts";
import { portableCopy } from "./portable_copy.ts";
import { cachedJson } from "./user_cache.ts";

/** What another process needs to stand in for this one. */
export interface RunningProgram {
  readonly name: string;
  readonly version: string;
  readonly args: readonly string[];
  /** The folder and variables that this process started with. */
  readonly start: { cwd: string; env: Readonly<Record<string, string>> };
}

export interface WarningSink {
  warn(message: string): void;
}

/** Resolves to the exit code of the other process, or to nothing if this one is to load the dutyfiles. */
export async function handOver(
  [dutyfile, ...members]: readonly string[],
  imports: Imports,
  program: RunningProgram,
  reporter: WarningSink,
): Promise<number | undefined> {
  const project = projectOf(dirname(dutyfile));
  const scopes = scopesOf(members, project);
  const flags = needsOwnNodeModules(members, dirname(dutyfile), imports.packages) ? ["--node-modules-dir=manual"] : [];
  const isKnownToDeno = scopes.length === 0 && flags.length === 0;
  if (isKnownToDeno && (handedOver() || await canLoad(imports, project, program.start.cwd))) return undefined;
  const deno = Deno.build.standalone ? denoOnPath() : Deno.execPath();
  if (!deno) return undefined;

  let library: string;
  try {
    library = await portableCopy("mod", deno);
  } catch (error) {
    reporter.warn(`warning: cannot hand the run to ${deno}: ${messageOf(error)}`);
    return undefined;
  }
  // Deno takes an import map for a workspace only from a file.
  const map = await cachedJson(importMapWith(library, project, scopes));
  Deno.chdir(program.start.cwd);
  setVariables(program.start.env);
  const script = startScript(library, program, { command: ownCommand(), knowsMembers: members.length > 0 });
  flags.push(...lockFlags(dirname(dutyfile)));
  // Only `deno eval` finds all of a project's config, package.json too, from its folder and not from a script's.
  const command = [deno, "eval", "--quiet", ...flags, "--import-map", map, script, "--", ...program.args];
  return await new Relay().run(command, asParent(), dirname(dutyfile));
}

/** The npm package makes no lock file. One that its launcher has not seen is left to Deno, whose versions it pins. */
function lockFlags(folder: string): string[] {
  const launch = launched();
  if (!launch) return [];
  if (launch.config === configsAbove(folder, DENO_CONFIGS)[0]) return [launch.lockFlag];
  return configsAbove(folder, ["deno.lock"]).length > 0 ? [] : ["--no-lock"];
}

/** The project's import map with further `scopes`, in which every name of duty leads to `library`. */
function importMapWith(library: string, project: string | undefined, scopes: readonly Scope[]): object {
  const aliases = Object.fromEntries(LIBRARY_NAMES.map((name) => [name, library]));
  const own = importMapFor(project, aliases);
  const added = scopes.map(([url, imports]) => [url, { ...imports, ...aliases }]);
  return { imports: own.imports, scopes: { ...Object.fromEntries(added), ...own.scopes } };
}

/** One line, because on Windows `deno` may be a batch file, whose arguments cannot hold a line break. */
function startScript(library: string, { name, version }: RunningProgram, facts: HandedOver): string {
  const json = JSON.stringify;
  return [
    `globalThis[Symbol.for(${json(HANDED_OVER)})] = ${json(facts)};`,
    `Deno.chdir(${json(Deno.cwd())});`,
    `(await import(/* untracked */ ${json(library)})).main(${json({ name, version })});`,
  ].join(" ");
}

/** A `deno` that fails to say its version is not refused: the hand-over will show what is wrong with it. */
function denoOnPath(): string | undefined {
  const deno = which("deno");
  if (!deno) return undefined;
  const { stdout } = new Deno.Command(deno, { args: ["-V"] }).outputSync();
  const version = /^deno (\S+)/m.exec(new TextDecoder().decode(stdout))?.[1];
  if (version) checkDenoVersion(version, deno);
  return deno;
}

// What the dutyfiles of a workspace's members import, where Deno does not know them to be members.

type Scope = [url: string, imports: object];

/** The import maps that members have of their own. */
function scopesOf(members: readonly string[], project: string | undefined): Scope[] {
  if (members.length === 0) return [];
  const known = ["{}", JSON.stringify(importMapFor(project, {}).imports)];
  return members.flatMap((file): Scope[] => {
    const folder = projectOf(dirname(file));
    const { imports = {} } = importMapFor(folder, {});
    return known.includes(JSON.stringify(imports)) ? [] : [[`${toFileUrl(folder!).href}/`, imports]];
  });
}

/** Whether a member has installed one of `packages`, below a `root` without the package.json that has Deno look there. */
function needsOwnNodeModules(members: readonly string[], root: string, packages: ReadonlySet<string>): boolean {
  if (members.length === 0 || upward(root).some((folder) => stat(resolve(folder, "package.json")))) return false;
  const names = [...packages].flatMap((specifier) => /^(@[^/]+\/)?[^/:]+(?=\/|$)/.exec(specifier)?.[0] ?? []);
  return members.some((file) => names.some((name) => stat(resolve(dirname(file), "node_modules", name))));
}
