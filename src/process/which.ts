import { DEFAULT_PATH, isWindows, resolve, stat } from "../core/path.ts";

export type Environment = Readonly<Record<string, string | undefined>>;

/** The paths at which a system looks for `program`, in its order. */
export function candidates(program: string, env: Environment, windows: boolean): string[] {
  if (!windows) {
    if (program.includes("/")) return [program];
    return (env.PATH ?? DEFAULT_PATH).split(":").map((folder) => `${folder || "."}/${program}`);
  }
  const variable = (name: string) => Object.entries(env).findLast(([key]) => key.toUpperCase() === name)?.[1];
  const extensions = (variable("PATHEXT") ?? ".COM;.EXE;.BAT;.CMD").toLowerCase().split(";").filter(Boolean);
  // Never the bare name: npm puts a POSIX script called `tsc` beside `tsc.cmd`.
  const complete = extensions.some((extension) => program.toLowerCase().endsWith(extension));
  const names = complete ? [program] : extensions.map((extension) => program + extension);
  if (/[\\/]/.test(program)) return names;
  const folders = (variable("PATH") ?? "").replaceAll('"', "").split(";").filter(Boolean);
  return folders.flatMap((folder) => names.map((name) => `${folder.replace(/[\\/]$/, "")}\\${name}`));
}

/** The file that `program` names, seen from `cwd`. */
export function which(
  program: string,
  env: Environment = Deno.env.toObject(),
  cwd: string = Deno.cwd(),
): string | undefined {
  return candidates(program, env, isWindows).map((path) => resolve(cwd, path)).find((path) => stat(path)?.isFile);
}
