import { DutyError } from "../core/error.ts";
import { entriesOf, resolve } from "../core/path.ts";
import { variablesByKey } from "../core/variables.ts";
import type { Environment } from "../process/which.ts";

export const CONFIG_EXTENSIONS: readonly string[] = ["json", "jsonc", "yaml", "yml", "toml"];

/** Where a system keeps its user's settings. */
export function userConfigFolder(os: string, env: Environment): string | undefined {
  if (env.XDG_CONFIG_HOME) return env.XDG_CONFIG_HOME;
  if (os === "windows") return env.APPDATA;
  return env.HOME && `${env.HOME}/${os === "darwin" ? "Library/Application Support" : ".config"}`;
}

/** The user's config file and then the project's, those that exist. */
export function findConfigFiles(program: string, projectFolder: string): string[] {
  const user = userConfigFolder(Deno.build.os, variablesByKey());
  return [...user ? named(resolve(projectFolder, user, program), "config") : [], ...named(projectFolder, program)];
}

/** The names that the project's config file may have, as paths. */
export function possibleConfigFiles(program: string, projectFolder: string): string[] {
  return CONFIG_EXTENSIONS.map((extension) => resolve(projectFolder, `${program}.${extension}`));
}

function named(folder: string, stem: string): string[] {
  const wanted = CONFIG_EXTENSIONS.map((extension) => `${stem}.${extension}`);
  const names = entriesOf(folder, ({ name }) => wanted.includes(name)).map(({ name }) => name);
  if (names.length > 1) throw new DutyError(`${folder} has both ${names.join(" and ")}. Keep one of them`);
  return names.map((name) => resolve(folder, name));
}
