// Environment variables, whose names have no letter case on Windows.
import { isWindows } from "./path.ts";

/** Equal for the names of one variable. */
export function variableKey(name: string, windows: boolean = isWindows): string {
  return windows ? name.toUpperCase() : name;
}

/** The entries that count, where a later one replaces an earlier one of the same variable, and its spelling too. */
export function lastOfEach<T>(
  entries: Iterable<readonly [string, T]>,
  windows: boolean = isWindows,
): Record<string, T> {
  if (!windows) return Object.fromEntries(entries);
  return Object.fromEntries(new Map(Array.from(entries, (entry) => [variableKey(entry[0], true), entry])).values());
}

/** As `{ ...lower, ...upper }`. */
export function mergeVariables<T>(...layers: readonly (Readonly<Record<string, T>> | undefined)[]): Record<string, T> {
  return lastOfEach(layers.flatMap((layer) => Object.entries(layer ?? {})));
}

/** The process's own, by `variableKey`. */
export function variablesByKey(): Record<string, string> {
  const variables = Deno.env.toObject();
  if (!isWindows) return variables;
  return Object.fromEntries(Object.entries(variables).map(([name, value]) => [variableKey(name), value]));
}

/** Leaves the process with these and no others. */
export function setVariables(variables: Readonly<Record<string, string>>): void {
  for (const name of Object.keys(Deno.env.toObject())) if (!Object.hasOwn(variables, name)) Deno.env.delete(name);
  for (const [name, value] of Object.entries(variables)) if (Deno.env.get(name) !== value) Deno.env.set(name, value);
}
