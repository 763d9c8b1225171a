import { canonical } from "../define/canonical.ts";
import { Script } from "../shell/sh.ts";
import { type Task, ungrouped } from "./task.ts";

/**
 * All that a duty's module decides about its work, as text, while the duty is all data. A fingerprint can then do
 * without the module's text. Its globs and arguments are not in it, since a fingerprint has those anyway.
 */
export function recipeOf({ duty: { commands, defaults, options }, pre }: Task): string | undefined {
  const runsCode = typeof options.skipIf === "function" || ungrouped(pre).some(({ kind }) => kind === "function");
  if (!commands || runsCode) return undefined;
  const prefix = [defaults.prefix ?? []].flat().map((code) => code instanceof Script ? code.parts : code);
  const { inputEnv, clean, restore } = options;
  return canonical([commands, { ...defaults, prefix }, inputEnv, clean, restore]);
}
