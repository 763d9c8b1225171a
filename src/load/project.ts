import { DutyError } from "../core/error.ts";
import { DEFAULT_PATH, dirname, isWindows, resolve, toFileUrl } from "../core/path.ts";
import { Registry } from "../define/registry.ts";
import { findConfigFiles } from "./config_search.ts";
import type { Location } from "./locate.ts";
import { type Layer, Settings, variableName } from "./settings.ts";

/** Duties and their settings, ready to run. */
export interface Project {
  readonly registry: Registry;
  readonly settings: Settings;
  /** The URL of the module that the duties come from. */
  readonly source: string;
  /** The config and env files that were read. */
  readonly files: readonly string[];
}

export interface LoadOptions {
  readonly config?: string;
  readonly envFiles?: readonly string[];
  /** Settings that flags give. */
  readonly overrides?: readonly Layer[];
}

/** Moves to where the duties run, sets up their environment and imports them. A program may bring its own `duties`. */
export async function loadProject(
  program: string,
  from: Location | { duties: object },
  options: LoadOptions,
): Promise<Project> {
  const cwd = Deno.cwd();
  const folder = "file" in from ? dirname(from.file) : cwd;
  if ("file" in from) enter(from.workdir, folder);
  const files: string[] = [];
  const loadEnv = async (base: string, given: string | readonly string[] = []) => {
    const paths = [given].flat().map((path) => resolve(base, path)).filter((path) => !files.includes(path));
    if (paths.length > 0) (await import("./env_file.ts")).loadEnvFiles(paths);
    files.push(...paths);
  };
  const read = async (path: string) => (files.push(path), (await import("./config_file.ts")).readConfigFile(path));

  await loadEnv(cwd, options.envFiles);
  const runtime = options.config ?? Deno.env.get(variableName([program, "runtimeConfig"]));
  const layers = await Promise.all(findConfigFiles(program, folder).map(read));
  const overrides = [...runtime ? [await read(resolve(cwd, runtime))] : [], ...options.overrides ?? []];
  const currentSettings = () => new Settings(program, layers, overrides);
  // Before the import, so that the dutyfile's top level sees the variables, and again for its own `envFile`.
  if (files.length > 0 || Deno.env.has(variableName([program, "envFile"]))) {
    await loadEnv(folder, currentSettings().configOf().envFile);
  }
  const source = "file" in from ? toFileUrl(from.file).href : Deno.mainModule;
  const registry = "file" in from
    ? new Registry(await import(/* untracked */ source), from.file.replace(/^.*[\\/]|\.\w+$/g, ""))
    : new Registry(from.duties, program);
  let settings = currentSettings();
  const { envFile } = settings.configOf(registry.root);
  if (envFile !== undefined) {
    await loadEnv(folder, envFile);
    settings = currentSettings(); // The files may set variables that are settings.
  }

  for (const namespace of registry.namespaces) {
    settings.configOf(namespace);
    if (namespace.parent && namespace.config?.envFile) {
      throw new DutyError(`${namespace.name}: envFile holds for the whole process. Set it in the dutyfile's config`);
    }
  }
  Deno.env.delete(variableName([program, "sudo", "password"])); // Commands must not inherit it.
  return { registry, settings, source, files };
}

function enter(workdir: string, folder: string): void {
  if (workdir !== Deno.cwd()) Deno.chdir(workdir);
  if (Deno.env.has("PWD")) Deno.env.set("PWD", workdir);
  const path = [resolve(folder, "node_modules", ".bin"), Deno.env.get("PATH") ?? DEFAULT_PATH];
  // Last, so that commands find a `deno` even where duty was started by its full path.
  if (!Deno.build.standalone) path.push(dirname(Deno.execPath()));
  Deno.env.set("PATH", path.join(isWindows ? ";" : ":"));
}
