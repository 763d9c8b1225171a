import type { RunOptions } from "../command/options.ts";
import { wildcard } from "../core/names.ts";
import { variableKey } from "../core/variables.ts";
import type { Reporter } from "../report/reporter.ts";

/** Has the reporter hide the values of the variables that the option `secrets` names, duty's own and those of `env`. */
export function hideSecrets(
  { secrets = [], env = {} }: RunOptions,
  reporter: Reporter,
  how?: { isWithheld: boolean },
): void {
  if (secrets.length === 0) return;
  const patterns = secrets.map((name) => wildcard(variableKey(name)));
  for (const [name, value] of [...Object.entries(Deno.env.toObject()), ...Object.entries(env)]) {
    if (value !== undefined && patterns.some((pattern) => pattern.test(variableKey(name)))) {
      reporter.hideSecret(String(value), how);
    }
  }
}
