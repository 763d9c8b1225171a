// How the options from config, duties, calls and flags combine.
import { mergeVariables } from "../core/variables.ts";
import type { RunOptions } from "../command/options.ts";
import { defaultShell } from "../shell/quote.ts";
import type { ShellScript } from "../shell/sh.ts";
import type { Config } from "./context.ts";
import { withoutOptions } from "./option_roles.ts";

/** All that sets a duty's options from outside its code. */
export interface OuterLayers {
  readonly config: Config;
  /** The duty's own options, with what it inherits. They rank above the config's. */
  readonly defaults: RunOptions;
  readonly flags: RunOptions;
}

/** The prefixes that `ctx.config.run` has shown. Code that hands those to a command does not ask for them twice. */
const shownPrefixes = new WeakSet<object>();

/** Later layers win. `env`, `prefix` and `secrets` add up, and of `capture` and `hide` the later one decides. */
export function merge(...layers: readonly RunOptions[]): RunOptions {
  const merged: RunOptions = {};
  for (const { warn, env, prefix, secrets, ...layer } of layers) {
    if (layer.capture !== undefined) delete merged.hide;
    if (layer.hide !== undefined) delete merged.capture;
    if (warn !== undefined) merged.nofail = warn;
    if (env) merged.env = mergeVariables(merged.env, env);
    if (prefix) merged.prefix = shownPrefixes.has(prefix as object) ? prefix : [merged.prefix ?? [], prefix].flat();
    if (secrets) merged.secrets = [...merged.secrets ?? [], ...secrets];
    for (const [key, value] of Object.entries(layer)) if (value !== undefined) Object.assign(merged, { [key]: value });
  }
  return merged;
}

/**
 * The options of a command for which the code gives `inCode`. Flags are on top. `--dry` passes even
 * `allowOverrides: false`, unless the code says `dry: false`.
 */
export function effectiveOptions({ config, defaults, flags }: OuterLayers, ...inCode: RunOptions[]): RunOptions {
  const options = merge({ timeout: config.timeouts.command }, config.run, defaults, ...inCode);
  return options.allowOverrides === false ? merge({ dry: flags.dry }, options) : merge(options, flags);
}

/** The defaults of a duty that runs as the `pre` or `post` of another. A prefix that both have runs once. */
export function inherit(namer: RunOptions, own: RunOptions): RunOptions {
  const inherited = new Set(prefixParts(namer).map((parts) => JSON.stringify(parts)));
  const prefix = own.prefix && [own.prefix].flat().filter((code) => !inherited.has(JSON.stringify(partsOf(code))));
  return merge(withoutOptions(namer, "own"), { ...withoutOptions(own, "namer"), prefix });
}

/** The prefixes as plain data. */
export function prefixParts({ prefix = [] }: RunOptions): ShellScript["parts"][] {
  return [prefix].flat().map(partsOf);
}

function partsOf(code: string | ShellScript): ShellScript["parts"] {
  return typeof code === "string" ? [{ text: code, isValue: false }] : code.parts;
}

/** `options`, with the default of each that has one. */
export function withDefaults(options: RunOptions): RunOptions {
  const off = ["nofail", "quiet", "silent", "echo", "echoStdin", "dry", "pty", "replaceEnv", "disown", "interactive"];
  const all = merge(
    Object.fromEntries(off.map((name) => [name, false])),
    { progress: true, fallback: true, allowOverrides: true, retries: 0, retryDelay: 0 },
    { capture: "both", fmt: "pretty", shell: defaultShell(), encoding: "utf-8", env: {} },
    options,
  );
  if (all.prefix) shownPrefixes.add(all.prefix as object);
  return { ...all, warn: all.nofail };
}
