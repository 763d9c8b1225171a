import { DutyError } from "../core/error.ts";
import { DEFAULT_PATH, dirname, isWindows, resolve, toFileUrl } from "../core/path.ts";
import { variableKey, variablesByKey } from "../core/variables.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import type { Namespace } from "../define/namespace.ts";
import { Registry } from "../define/registry.ts";
import { findConfigFiles } from "./config_search.ts";
import type { EnvFiles } from "./env_files.ts";
import type { Location } from "./locate.ts";
import { type Layer, nearMisses, variableName } from "./setting_keys.ts";
import { type Assignment, Settings, type Sources, withholdCredentials } from "./settings.ts";

/** Duties and their settings, ready to run. */
export interface Project {
  /** The module or collection that the duties are in. */
  readonly duties: object;
  readonly registry: Registry;
  readonly settings: Settings;
  /** The URL of the module that the duties come from. */
  readonly source: string;
  /** The config and env files that were read. */
  readonly files: readonly string[];
  /** The env files that the config names, and that are not there. */
  readonly missingFiles: readonly string[];
  /** The names of the variables that env files define. */
  readonly envFileVariables: readonly string[];
  /** Those of them whose values seem to need `tasks.expandEnv`. */
  readonly unexpandedVariables: readonly string[];
  /** The shared cache's tokens and secrets from every place, also those that another has overridden. */
  readonly credentials: readonly string[];
}

export interface LoadOptions extends Pick<WorkspaceLoading, "beforeImport" | "warn"> {
  readonly config?: string;
  readonly envFiles?: readonly string[];
  readonly assignments?: readonly Assignment[];
}

/** Moves to where the duties run, sets up their environment and imports them. A program may bring its own `duties`. */
export function loadProject(
  program: string,
  from: Location | { duties: object },
  options: LoadOptions,
): Promise<Project> {
  return new ProjectLoader(program, from, options).load();
}

class ProjectLoader {
  readonly #invokedFrom = Deno.cwd();
  /** Where the dutyfile and its config files are. */
  readonly #folder: string;
  readonly #configFiles: string[] = [];
  #envFiles?: EnvFiles;

  constructor(
    private readonly program: string,
    private readonly from: Location | { duties: object },
    private readonly options: LoadOptions,
  ) {
    this.#folder = "file" in from ? dirname(from.file) : this.#invokedFrom;
  }

  async load(): Promise<Project> {
    const { program, from, options } = this;
    if ("file" in from) enter(from.workdir, this.#folder);
    await this.#loadEnv(this.#invokedFrom, options.envFiles, { required: true });
    const sources = await this.#readSources();
    // Made anew each time, since env files may set variables that are settings.
    const settings = (more?: Sources) => new Settings(program, variablesByKey(), { ...sources, ...more });

    // Before the import, so that the dutyfile's top level sees the variables, and again for its own `envFile`.
    const mayNameEnvFile = this.#configFiles.length > 0 || options.assignments ||
      Deno.env.has(variableName([program, "envFile"]));
    if (mayNameEnvFile) await this.#loadEnv(this.#folder, settings().configOf().envFile);
    if (this.#envFiles && settings().configOf().tasks.expandEnv) this.#envFiles.expand();
    const source = "file" in from ? toFileUrl(from.file).href : Deno.mainModule;
    const duties = "file" in from ? await import(/* untracked */ source) : from.duties;
    const name = "file" in from ? from.file.replace(/^.*[\\/]|\.\w+$/g, "") : program;
    const registry = await Registry.of(duties, name, {
      project: Deno.cwd(),
      source,
      beforeImport: options.beforeImport,
      warn: options.warn,
    });
    if (registry.root.config?.envFile) await this.#loadEnv(this.#folder, settings().configOf(registry.root).envFile);
    const hasEnvFiles = this.#envFiles || registry.namespaces.some(({ config }) => config?.envFile);
    if (hasEnvFiles && settings().configOf(registry.root).tasks.expandEnv) (await this.#env()).expand();

    const final = settings({ envOf: await this.#envOfNamespaces(registry.namespaces) });
    final.check(registry.namespaces);
    const modules = registry.namespaces.flatMap(({ fullName, name, config }) =>
      config ? { source: `the config of ${fullName || name}`, values: config } : []
    );
    const written = [...modules, ...sources.files ?? [], ...sources.overrides ?? []];
    for (const message of written.flatMap(nearMisses)) options.warn?.(`warning: ${message}`);
    withholdCredentials(program);
    const env = this.#envFiles;
    env?.announce();
    return {
      duties,
      registry,
      settings: final,
      source,
      files: [...this.#configFiles, ...env?.read ?? []],
      missingFiles: env?.missing ?? [],
      envFileVariables: [...env?.defined ?? []].filter((name) =>
        !variableKey(name).startsWith(variableName([program, ""]))
      ),
      unexpandedVariables: env?.unexpanded ?? [],
      credentials: this.#credentials(final, registry.root),
    };
  }

  #credentials(settings: Settings, root: Namespace): string[] {
    const variables = ["cacheToken", "cacheSecret"].map((key) => variableName([this.program, "tasks", key]));
    const inEnvFiles =
      this.#envFiles?.seen.flatMap(([name, value]) => variables.includes(variableKey(name)) ? value : []) ?? [];
    return [...inEnvFiles, ...settings.credentialsOf(root)];
  }

  async #readSources(): Promise<Sources> {
    const { program, options: { config, assignments } } = this;
    const runtime = config ?? Deno.env.get(variableName([program, "runtimeConfig"]));
    const files = await Promise.all(findConfigFiles(program, this.#folder).map((path) => this.#readConfig(path)));
    const overrides = runtime ? [await this.#readConfig(resolve(this.#invokedFrom, runtime))] : [];
    return { files, overrides, assignments };
  }

  async #readConfig(path: string): Promise<Layer> {
    this.#configFiles.push(path);
    return await (await import("./config_file.ts")).readConfigFile(path);
  }

  async #loadEnv(base: string, given: string | readonly string[] = [], how = { required: false }): Promise<void> {
    const paths = [given].flat().map((path) => resolve(base, path));
    if (paths.length > 0) (await this.#env()).load(paths, how);
  }

  /** A namespace with a folder of its own may have env files of its own, whose variables only its commands get. */
  async #envOfNamespaces(namespaces: readonly Namespace[]): Promise<Sources["envOf"]> {
    const envOf = new Map<Namespace, Record<string, string>>();
    for (const namespace of namespaces.filter(({ parent, config }) => parent && config?.envFile)) {
      const { name, folder, parent, config } = namespace;
      if (folder === parent!.folder) {
        throw new DutyError(`${name}: envFile holds for the whole process. Set it in the dutyfile's config`);
      }
      const paths = [config!.envFile].flat().map((path) => resolve(folder!, String(path)));
      envOf.set(namespace, (await this.#env()).variablesOf(paths));
    }
    return envOf;
  }

  async #env(): Promise<EnvFiles> {
    return this.#envFiles ??= new (await import("./env_files.ts")).EnvFiles();
  }
}

function enter(workdir: string, folder: string): void {
  if (workdir !== Deno.cwd()) Deno.chdir(workdir);
  if (Deno.env.has("PWD")) Deno.env.set("PWD", workdir);
  const path = [resolve(folder, "node_modules", ".bin"), Deno.env.get("PATH") ?? DEFAULT_PATH];
  // Last, so that commands find a `deno` even where duty was started by its full path.
  if (!Deno.build.standalone) path.push(dirname(Deno.execPath()));
  Deno.env.set("PATH", path.join(isWindows ? ";" : ":"));
}
