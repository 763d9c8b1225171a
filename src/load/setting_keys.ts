// The settings that duty knows, and how any key is named and typed from outside a file.
import { RUN_OPTIONS } from "../command/options.ts";
import { about, attempt, DutyError } from "../core/error.ts";
import { kebab } from "../core/names.ts";
import * as is from "../core/shape.ts";
import { unknown } from "../core/suggest.ts";
import { isBooleanWord, readBoolean } from "../define/value_type.ts";

export type Values = Readonly<Record<string, unknown>>;

/** Settings from one place. */
export interface Layer {
  readonly source: string;
  readonly values: Values;
  /** For a file: its values, as it spells them wherever `defaults` have text. */
  over?(defaults: readonly Values[]): Values;
}

/** A setting that a variable or `--set` may give a value. */
export interface Key {
  readonly path: readonly string[];
  readonly shape: is.Shape;
}

/** What is meant for a server, or for a shell to expand, must not become the name of a folder. */
const SERVER_LIKE = /^\s*(\$|[\w+-]{2,}:|[\w-]+(\.[\w-]+)+([:/]|$))/;
const CACHE_PLACE = is.shape(
  "an http or https URL, or a folder such as ../cache",
  (value) =>
    typeof value === "string" &&
    (!SERVER_LIKE.test(value) || /^(https?|file):$/.test(URL.parse(value)?.protocol ?? "")),
);
const SECTIONS: Readonly<Record<string, Readonly<Record<string, is.Shape>>>> = {
  run: RUN_OPTIONS,
  timeouts: { command: is.SECONDS },
  sudo: { user: is.STRING, password: is.STRING },
  tasks: {
    dedupe: is.BOOLEAN,
    expandEnv: is.BOOLEAN,
    cacheLimit: is.COUNT,
    cacheUrl: CACHE_PLACE,
    cacheTeam: is.STRING,
    cacheToken: is.STRING,
    cacheWrite: is.BOOLEAN,
    cacheSecret: is.STRING,
  },
};
const ENV_FILE = is.shape("a path or a list of paths", (value) => is.STRING.test(value) || is.STRINGS.test(value));

/** The settings that commands must not find in their environment. A URL may hold a password. */
export const CREDENTIALS: readonly (readonly string[])[] = [
  ["sudo", "password"],
  ["tasks", "cacheToken"],
  ["tasks", "cacheSecret"],
  ["tasks", "cacheUrl"],
];

/** As defaults, these have the known keys that take only text read as it was written. */
export const TEXT_SETTINGS: Values = {
  sudo: { user: "", password: "" },
  tasks: { cacheTeam: "", cacheToken: "", cacheSecret: "" },
};

/** The known keys, and those that `declared` has, whose values then give the type. */
export function keysOf(declared: Values): Key[] {
  const known = Object.entries(SECTIONS)
    .flatMap(([section, shapes]) => Object.entries(shapes).map(([key, shape]) => ({ path: [section, key], shape })));
  const own = leaves(declared).map(([path, value]) => ({ path, shape: shapeLike(value) }));
  const all = [...own, ...known, { path: ["envFile"], shape: ENV_FILE }];
  return [...new Map(all.map((key) => [key.path.join("\0"), key])).values()];
}

/** The layer that sets the one key among `matches` to what `text` means for its type. */
export function layerFor(source: string, matches: readonly Key[], text: string): Layer {
  const names = matches.map(({ path }) => path.join("."));
  if (matches.length > 1) throw new DutyError(`${source} could mean ${names.join(" or ")}. Rename one of these keys`);
  const [{ path, shape }] = matches;
  const readings = [text, readBoolean(text), attempt(() => JSON.parse(text))];
  const value = readings.find((it) => it !== undefined && shape.test(it));
  if (value === undefined) {
    about(source, () => checkSetting(path, text, shape, CREDENTIALS.some((it) => `${it}` === `${path}`)));
  }
  return { source, values: path.reduceRight((inner, key) => ({ [key]: inner }), value) as Values };
}

export function variableName(path: readonly string[]): string {
  return path.map(kebab).join("_").replace(/\W/g, "_").toUpperCase();
}

/** Each value that is not an object, with the keys that lead to it. */
export function leaves(values: Values, path: string[] = []): [string[], unknown][] {
  return Object.entries(values).flatMap(([key, value]): [string[], unknown][] =>
    is.isPlainObject(value) ? leaves(value, [...path, key]) : [[[...path, key], value]]
  );
}

/** Whether a setting's value must never be printed. Nothing is known about the user's own keys, so they count too. */
export function isSecret([section, key]: readonly string[]): boolean {
  if (!Object.hasOwn(SECTIONS, section)) return section !== "envFile";
  return ["env", "stdin"].includes(key) || CREDENTIALS.some((path) => path[0] === section && path[1] === key);
}

/** To YAML 1.2 `no` is a string, and to any format `"false"` is. Code that expects a boolean would take both for true. */
export function spelledBoolean(value: unknown): boolean | undefined {
  return typeof value === "string" && isBooleanWord(value) ? readBoolean(value) : undefined;
}

/** Checks the known keys. An empty one, as YAML has after its lines are commented out, counts as absent. */
export function checked({ source, values }: Layer): Layer {
  const kept: Record<string, unknown> = { ...values };
  about(source, () => {
    Object.keys(values).forEach(refuseDottedSetting);
    if (values.envFile == null) delete kept.envFile;
    else is.checkValue("envFile", values.envFile, ENV_FILE);
    for (const section of Object.keys(SECTIONS)) kept[section] = checkedSection(section, values[section] ?? {});
  });
  return { source, values: kept };
}

/** Warnings for keys that count as the user's own, but were more likely meant as duty's. */
export function nearMisses({ source, values }: Layer): string[] {
  return Object.entries(values).flatMap(([name, value]) => {
    const meant = settingLike(name, value);
    // Beside the real setting, it is there on purpose.
    if (!meant || meant.reduce((table: unknown, key) => Object(table)[key], values) !== undefined) return [];
    const advice = `Did you mean ${meant.toReversed().join(" inside ")}?`;
    return `${source}: ${is.show(name)} is not a setting of duty's. ${advice}`;
  });
}

function settingLike(name: string, value: unknown): string[] | undefined {
  const stem = (word: string) => word.toLowerCase().replace(/[\W_]|s$/g, "");
  const given = stem(name);
  if (["envfile", "dotenv"].includes(given)) return ENV_FILE.test(value) ? ["envFile"] : undefined;
  const inner = is.isPlainObject(value) ? Object.keys(value).map(stem) : [];
  for (const [section, shapes] of Object.entries(SECTIONS)) {
    const key = Object.keys(shapes).find((key) =>
      given === stem(section)
        ? name !== section && inner.includes(stem(key))
        : given === stem(section + key) || (key.startsWith("cache") && given === stem(key) && shapes[key].test(value))
    );
    if (key) return [section, key];
  }
}

/** `--set` spells a setting so. In a file it would be a key of the user's own, and `run.dry` would not hold. */
function refuseDottedSetting(name: string): void {
  const [section, key] = name.split(".");
  if (key === undefined || !Object.hasOwn(SECTIONS, section) || !Object.hasOwn(SECTIONS[section], key)) return;
  throw new DutyError(`${is.show(name)} is not read as a setting. Write ${key} as a key inside ${section}`);
}

function checkedSection(section: string, values: unknown): Values {
  if (!is.isPlainObject(values)) throw new DutyError(`${section} must hold keys and their values`);
  const shapes = SECTIONS[section];
  const entries = Object.entries(values).filter(([, value]) => value != null).map(([key, given]) => {
    if (!Object.hasOwn(shapes, key)) {
      throw new DutyError(unknown("setting", `${section}.${key}`, Object.keys(shapes).map((it) => `${section}.${it}`)));
    }
    const value = shapes[key] === is.BOOLEAN ? spelledBoolean(given) ?? given : given;
    checkSetting([section, key], value, shapes[key], isSecret([section, key]));
    return [key, value];
  });
  return Object.fromEntries(entries);
}

function checkSetting(path: readonly string[], value: unknown, shape: is.Shape, isHidden: boolean): void {
  if (!isHidden) is.checkValue(path.join("."), value, shape);
  else if (!shape.test(value)) throw new DutyError(`${path.join(".")} must be ${shape.expected}`);
}

function shapeLike(value: unknown): is.Shape {
  if (Array.isArray(value)) return is.shape("a list in JSON", Array.isArray);
  if (typeof value === "number") return is.shape("a number", Number.isFinite);
  return typeof value === "boolean" ? is.BOOLEAN : is.STRING;
}
