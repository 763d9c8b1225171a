import { prefixParts } from "../context/layers.ts";
import { canonical } from "../define/canonical.ts";
import { hasFunctionAmong, type Task } from "./task.ts";

/**
 * All that a duty's module decides about its work, as text, while the duty is all data. A fingerprint can then do
 * without the module's text. Its globs and arguments are not in it, since a fingerprint has those anyway.
 */
export function recipeOf({ body, duty: { defaults, options }, pre }: Task): string | undefined {
  const runsCode = typeof options.skipIf === "function" || hasFunctionAmong(pre);
  if (body.kind !== "commands" || runsCode) return undefined;
  const { inputEnv, clean, restore } = options;
  return canonical([body.data, { ...defaults, prefix: prefixParts(defaults) }, inputEnv, clean, restore]);
}
