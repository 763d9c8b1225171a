// Reads and checks one turbo.json.
import { about, blaming, DutyError } from "../../../core/error.ts";
import { resolve } from "../../../core/path.ts";
import * as is from "../../../core/shape.ts";
import { suggestion, unknown } from "../../../core/suggest.ts";
import { readText } from "../../../core/text_file.ts";
import { type Manifest, type PackageFolder, parseManifest } from "../../../workspace/manifests.ts";
import { pathIn } from "../../../workspace/paths.ts";

export const LISTS = ["dependsOn", "inputs", "outputs", "env", "dotEnv", "with"] as const;

export interface TaskConfig extends Partial<Record<typeof LISTS[number], readonly string[]>> {
  readonly cache?: boolean;
  readonly persistent?: boolean;
  readonly interactive?: boolean;
  readonly description?: string;
  readonly extends?: boolean;
  /** For each list, the file and the key that it came from. */
  readonly origins: Readonly<Record<string, string>>;
}

export interface TurboJson {
  /** As messages have it. */
  readonly file: string;
  readonly tasks: ReadonlyMap<string, TaskConfig>;
  readonly extends?: readonly string[];
  readonly env: readonly string[];
  readonly inputs: readonly string[];
  /** Whether turbo passes every variable to a script. */
  readonly isLoose: boolean;
}

/** Collects what is not carried over: `what` has no equal for the reason `why`. */
export type Note = (why: string, what: string) => void;

const TURBO_FILES = ["turbo.json", "turbo.jsonc"];

const GLOBS = is.listOf(
  "a list of strings, each a relative glob",
  (glob) => typeof glob === "string" && !/^!?(\/|\w:[\\/]|$)/.test(glob),
);
const TASK = {
  ...Object.fromEntries(LISTS.map((key) => [key, key.endsWith("puts") ? GLOBS : is.STRINGS])),
  ...Object.fromEntries(["cache", "persistent", "interactive", "extends"].map((key) => [key, is.BOOLEAN])),
  description: is.STRING,
  passThroughEnv: is.STRINGS,
  outputLogs: is.STRING,
  outputMode: is.STRING,
};
const TOP = {
  ...Object.fromEntries(["tasks", "pipeline", "global"].map((key) => [key, is.OBJECT])),
  ...Object.fromEntries(
    ["extends", "globalEnv", "globalDependencies", "globalDotEnv", "globalPassThroughEnv"]
      .map((key) => [key, is.STRINGS]),
  ),
  $schema: is.STRING,
  envMode: is.STRING,
};
const GLOBAL = { inputs: is.STRINGS, env: is.STRINGS, passThroughEnv: is.STRINGS, envMode: is.STRING };

const QUIET = "duty shows what a script prints when it fails, and --log DUTY shows the rest";
const REASONS = new Map([
  ["remoteCache", "duty's shared cache has settings of its own"],
  ["concurrency", "pass --jobs"],
]);

export function readTurboJson({ folder, path, entries }: PackageFolder, note: Note): TurboJson | undefined {
  const [name, rival] = TURBO_FILES.filter((name) => entries.has(name));
  if (!name) return undefined;
  const file = pathIn(path, name);
  if (rival) throw new DutyError(`${file}: there is also a ${rival}. Keep one of them`);
  const manifest = blaming(file, () => parseManifest(readText(resolve(folder, name))));
  return about(file, () => {
    const top = checked(manifest, TOP, "", note);
    if (top.tasks && top.pipeline) throw new DutyError("it has both tasks and pipeline. Keep one of them");
    if (!top.tasks && !top.pipeline && !top.extends && path === "") throw new DutyError("it has no tasks");
    const global = checked(top.global ?? {}, GLOBAL, "global.", note);
    const table = top.pipeline ? "pipeline" : "tasks";
    const tasks = Object.entries(top[table] ?? {}).filter(([key]) => key !== "//").map(([key, value]) => {
      const place = `${table}.${key}`;
      if (!/^([^#]+#)?[^#^][^#]*$/.test(key)) throw new DutyError(`${table}: ${is.show(key)} is no name for a task`);
      is.checkValue(place, value, is.OBJECT);
      return [key, taskOf(checked(value, TASK, `${place}.`, note), `${file}: ${place}`, note)] as const;
    });
    const listed = (...lists: unknown[]) => lists.flatMap((list) => (list ?? []) as string[]);
    const dependencies = listed(top.globalDependencies, top.globalDotEnv, global.inputs);
    return {
      file,
      tasks: new Map(tasks),
      extends: top.extends as string[] | undefined,
      env: listed(top.globalEnv, global.env, variablesAmong(dependencies)),
      inputs: dependencies.filter((it) => !isVariable(it)),
      isLoose: (top.envMode ?? global.envMode) === "loose",
    };
  });
}

/** turbo gains keys, so one that is not known is an error only where it looks like a slip of the pen. */
function checked(table: object, shapes: Readonly<Record<string, is.Shape>>, prefix: string, note: Note): Manifest {
  const entries = Object.entries(table).filter(([key, value]) => value !== null && key !== "//");
  for (const [key, value] of entries) {
    const known = Object.keys(shapes);
    if (known.includes(key)) is.checkValue(prefix + key, value, shapes[key]);
    else if (suggestion(key, known)) {
      throw new DutyError(`${prefix ? `${prefix.slice(0, -1)}: ` : ""}${unknown("key", key, known)}`);
    }
    if (!known.includes(key)) note(REASONS.get(key) ?? "duty has no such setting", key);
  }
  return Object.fromEntries(entries.filter(([key]) => Object.hasOwn(shapes, key)));
}

function taskOf(values: Manifest, place: string, note: Note): TaskConfig {
  const { outputLogs, outputMode, passThroughEnv: _, ...rest } = values;
  if (["full", "new-only"].includes(String(outputLogs ?? outputMode))) note(QUIET, "outputLogs");
  const origins = Object.fromEntries(LISTS.filter((key) => key in rest).map((key) => [key, `${place}.${key}`]));
  const task: TaskConfig = { ...rest, origins };
  const { dependsOn = [], env = [] } = task;
  if (!dependsOn.some(isVariable)) return task;
  return { ...task, dependsOn: dependsOn.filter((it) => !isVariable(it)), env: [...env, ...variablesAmong(dependsOn)] };
}

/** The first versions of turbo had `$NAME` among the dependencies. */
function isVariable(item: string): boolean {
  return /^\$\w+$/.test(item);
}

function variablesAmong(items: readonly string[]): string[] {
  return items.filter(isVariable).map((item) => item.slice(1));
}
