import { VARIABLES } from "../core/meta.ts";
import { DEFAULT_PATH, isWindows, resolve, upward } from "../core/path.ts";
import { mergeVariables, variableKey } from "../core/variables.ts";
import type { ProcessSpec } from "./runner.ts";

/** A command's environment. Reading duty's own is slow enough to show, so it happens only if someone needs the whole. */
export class CommandEnvironment {
  readonly #changes: ProcessSpec["env"];
  #whole?: Record<string, string>;

  /** `mark` is what the command's descendants will be known by. */
  constructor(private readonly spec: ProcessSpec, mark: string) {
    const automatic = spec.replaceEnv ? {} : {
      [VARIABLES.tree]: spec.disown ? "" : (Deno.env.get(VARIABLES.tree) ?? "") + mark,
      ...Deno.env.has("PWD") && { PWD: spec.cwd },
      PATH: pathFor(spec.cwd),
    };
    this.#changes = mergeVariables(automatic, spec.env);
  }

  get whole(): Record<string, string> {
    return this.#whole ??= applied(this.#changes, this.spec.replaceEnv ? {} : Deno.env.toObject());
  }

  /** The options of `Deno.Command` that give it. */
  get options(): Pick<Deno.CommandOptions, "env" | "clearEnv"> {
    const onlyAdds = !this.spec.replaceEnv && !Object.values(this.#changes).includes(undefined);
    return onlyAdds ? { env: this.#changes as Record<string, string> } : { env: this.whole, clearEnv: true };
  }
}

/**
 * PATH with each node_modules/.bin from `folder` upward in front, as under `npm run`. Nothing is looked up, so a tool
 * that the command itself installs is found too.
 */
function pathFor(folder: string): string {
  const delimiter = isWindows ? ";" : ":";
  const local = [...upward(folder)].map((above) => resolve(above, "node_modules", ".bin"))
    .filter((path) => !path.includes(delimiter));
  const inherited = (Deno.env.get("PATH") ?? DEFAULT_PATH).split(delimiter);
  return [...local, ...inherited.filter((path) => !local.includes(path))].join(delimiter);
}

/** `base` with `changes`, in which `undefined` removes. On Windows `Path` and `PATH` are one variable. */
export function applied(changes: ProcessSpec["env"], base: Readonly<Record<string, string>>): Record<string, string> {
  const env = { ...base };
  for (const [name, value] of Object.entries(changes)) {
    const twin = isWindows && Object.keys(env).find((key) => variableKey(key) === variableKey(name));
    if (value === undefined) delete env[twin || name];
    else env[twin || name] = value;
  }
  return env;
}
