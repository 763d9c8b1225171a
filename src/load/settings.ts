import type { Config } from "../context/context.ts";
import { merge } from "../context/layers.ts";
import { DutyError } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { kebab } from "../core/names.ts";
import { isPlainObject, STRING } from "../core/shape.ts";
import { unknown } from "../core/suggest.ts";
import { lineage, type Namespace } from "../define/namespace.ts";
import {
  checked,
  CREDENTIALS,
  type Key,
  keysOf,
  type Layer,
  layerFor,
  spelledBoolean,
  TEXT_SETTINGS,
  type Values,
  variableName,
} from "./setting_keys.ts";

export type { Layer };

/** What `--set` gives. */
export type Assignment = readonly [key: string, text: string];

/** All that ranks above the dutyfile's own config, but for variables. */
export interface Sources {
  /** Config files, which rank below variables. */
  readonly files?: readonly Layer[];
  /** What ranks above variables. */
  readonly overrides?: readonly Layer[];
  readonly assignments?: readonly Assignment[];
  /** For a namespace with env files of its own, their variables. */
  readonly envOf?: ReadonlyMap<Namespace, Readonly<Record<string, string>>>;
}

const DEFAULTS: Layer = { source: "default", values: { run: {}, timeouts: {}, sudo: {}, tasks: { dedupe: true } } };

/** The hierarchy of settings. From low to high: defaults, modules, files, variables, overrides, assignments. */
export class Settings {
  readonly #configs = new Map<Namespace | undefined, Config>();

  constructor(
    private readonly program: string,
    private readonly variables: Readonly<Record<string, string>>,
    private readonly sources: Sources,
  ) {}

  /** The same, with more `overrides` and these `assignments`. */
  with(overrides: readonly Layer[], assignments: readonly Assignment[] | undefined): Settings {
    const sources = { ...this.sources, overrides: [...this.sources.overrides ?? [], ...overrides], assignments };
    return new Settings(this.program, this.variables, sources);
  }

  /** The settings in a namespace or, before any is loaded, those from outside the code. */
  configOf(namespace?: Namespace): Config {
    if (namespace?.parent && !namespace.config) return this.configOf(namespace.parent);
    return kept(this.#configs, namespace, () => combine(this.layersOf(namespace)) as Config);
  }

  layersOf(namespace?: Namespace): Layer[] {
    const { files = [], overrides = [] } = this.sources;
    const modules = [...lineage(namespace)].reverse().flatMap((level) => this.#layersOfModule(level));
    const fmt = this.variables.FAILPRINT_FORMAT;
    const format = fmt ? [{ source: "FAILPRINT_FORMAT", values: { run: { fmt } } }] : [];
    const layers = [DEFAULTS, ...[...format, ...modules].map(checked)];
    const defaults = [TEXT_SETTINGS, ...modules.map(({ values }) => values).reverse()];
    const read = ({ source, values, over }: Layer) => checked({ source, values: over?.(defaults) ?? values });
    layers.push(...files.map(read));
    layers.push(...[...this.#fromVariables(layers), ...overrides].map(read));
    return [...layers, ...this.#fromAssignments(layers).map(checked)];
  }

  /** The shared cache's tokens and secrets from every layer, also those that another has overridden. */
  credentialsOf(namespace?: Namespace): string[] {
    const sections = this.layersOf(namespace).map(({ values }) => Object(values.tasks));
    return sections.flatMap(({ cacheToken, cacheSecret }) => [cacheToken, cacheSecret]).filter(Boolean);
  }

  /** Throws if the settings are wrong in any of the `namespaces`, or if `--set` names a key that none of them has. */
  check(namespaces: readonly Namespace[]): void {
    const configs = new Set(namespaces.map((namespace) => this.configOf(namespace)));
    for (const [name] of this.sources.assignments ?? []) {
      const keys = [...configs].flatMap(keysOf);
      if (keysNamed(name, keys).length > 0) continue;
      throw new DutyError(`--set: ${unknown("setting", name, keys.map(({ path }) => path.join(".")))}`);
    }
  }

  #layersOfModule(namespace: Namespace): Layer[] {
    const name = namespace.fullName || namespace.name;
    const env = this.sources.envOf?.get(namespace);
    return [
      ...env ? [{ source: `the envFile of ${name}`, values: { run: { env } } }] : [],
      ...namespace.config ? [{ source: `the config of ${name}`, values: namespace.config }] : [],
    ];
  }

  #fromVariables(lower: readonly Layer[]): Layer[] {
    const prefix = variableName([this.program]);
    const names = Object.keys(this.variables).filter((name) => name.startsWith(`${prefix}_`));
    if (names.length === 0) return [];
    const keys = Map.groupBy(keysOf(combine(lower)), ({ path }) => variableName([prefix, ...path]));
    return names.filter((name) => keys.has(name)).map((name) => layerFor(name, keys.get(name)!, this.variables[name]));
  }

  #fromAssignments(lower: readonly Layer[]): Layer[] {
    return (this.sources.assignments ?? []).flatMap(([name, text]) => {
      const matches = keysNamed(name, keysOf(combine(lower)));
      return matches.length > 0 ? layerFor("--set", matches, text) : [];
    });
  }
}

/** Takes the variables that hold passwords and tokens out of the environment, until the result is disposed of. */
export function withholdCredentials(program: string): Disposable {
  const restore = new DisposableStack();
  for (const path of CREDENTIALS) {
    const name = variableName([program, ...path]);
    const value = Deno.env.get(name);
    if (value === undefined || (path[1] === "cacheUrl" && !value.includes("@"))) continue;
    Deno.env.delete(name);
    restore.defer(() => Deno.env.set(name, value));
  }
  return restore;
}

/** The exact spelling wins. Otherwise `my.some-text` is `my.someText`, as with parameters. */
function keysNamed(name: string, keys: readonly Key[]): Key[] {
  if (/^run\.env\.\w+$/.test(name)) return [{ path: name.split("."), shape: STRING }];
  const exact = keys.filter(({ path }) => path.join(".") === name);
  return exact.length > 0 ? exact : keys.filter(({ path }) => kebab(path.join(".")) === kebab(name));
}

function combine(layers: readonly Layer[]): Values {
  const values = layers.map((layer) => layer.values);
  return { ...values.reduce(overlay), run: merge(...values.map(({ run }) => run ?? {})) };
}

function overlay(lower: Values, upper: Values): Values {
  const both = Object.entries(upper).map(([key, value]) => {
    const below = Object.hasOwn(lower, key) ? lower[key] : undefined;
    if (isPlainObject(value) && isPlainObject(below)) return [key, overlay(below, value)];
    return [key, typeof below === "boolean" ? spelledBoolean(value) ?? value : value];
  });
  return { ...lower, ...Object.fromEntries(both) };
}
