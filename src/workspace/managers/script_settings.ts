// A package manager's settings, from the project, the user and the environment, as far as they bear on scripts.
import { isWindows, resolve, upward } from "../../core/path.ts";
import { readOrEmpty } from "../../core/text_file.ts";
import type { PackageFolder } from "../manifests.ts";
import type { Manager, ManagerKind } from "./manager.ts";

export type Setting = readonly [key: string, value: string];

/** The settings that change what a script does, in lower case and without `-` or `_`. */
const DECISIVE: Record<ManagerKind, RegExp> = {
  npm: /^(scriptshell|ignorescripts|nodeoptions)$/,
  pnpm:
    /^(scriptshell|shellemulator|enableprepostscripts|nodeoptions|usenodeversion|nodelinker|modulesdir|extendnodepath|scriptsprependnodepath|verifydepsbeforerun|syncinjecteddepsafterscripts)$/,
  yarn: /^(scriptshell|ignorescripts|yarnpath|(run\.)?modulesfolder|env\..*)$/,
  berry: /^(nodelinker|pnp(mode|fallbackmode|enableesmloader)|yarnpath|injectenvironmentfiles)$/,
  bun: /^(shell|bun|preload|env)$/,
};
/** For all other switches, off is the default. */
const ON_BY_DEFAULT = /^(enableprepostscripts|extendnodepath|env)$/;
const VARIABLE: Record<ManagerKind, RegExp> = {
  npm: /^npm_config_(.+)/i,
  pnpm: /^p?npm_config_(.+)/i,
  yarn: /^(?:npm_config|yarn)_(.+)/i,
  berry: /^yarn_(.+)/i,
  bun: /^bun_config_(.+)/i,
};
/** A line of an INI, TOML or YAML file, or of Yarn 1's. */
const LINE = /^[ \t]*(?:"([^"\n]+)"|([^\s#;=:"[]+(?:\[\])?))(?:[ \t]*[=:][ \t]*|[ \t]+|$)(.*)$/gm;

export class ScriptSettings {
  /** Those in files, the weakest first. */
  readonly #inFiles: readonly Setting[];
  readonly #inEnvironment: readonly Setting[];
  /** What Yarn adds to the environment of each script. */
  readonly #injected: string;

  /** `npmPrefix` is where npm is installed. */
  constructor(private readonly manager: Manager, root: string, npmPrefix: string | undefined) {
    const { kind, config } = manager;
    const variables = Object.entries(Deno.env.toObject());
    this.#inEnvironment = variables.flatMap(([name, value]) => {
      const key = VARIABLE[kind].exec(name)?.[1];
      return key ? [[key, value] as const] : [];
    });
    const inConfig = Object.entries(config).map(([key, value]) => [key, textOf(value)] as const);
    this.#inFiles = [...this.#filesFor(root, npmPrefix).flatMap(settingsIn), ...inConfig];
    const injected = kind === "berry" ? [config.injectEnvironmentFiles ?? ".env.yarn"].flat() : [];
    this.#injected = injected.map((file) => readOrEmpty(resolve(root, textOf(file).replace(/\?$/, "")))).join("");
  }

  /** From every level, whichever wins. */
  get all(): readonly Setting[] {
    return [...this.#inFiles, ...this.#inEnvironment];
  }

  /** Those that change what the scripts of `member` do. It is empty while all have their defaults. */
  decisiveFor({ folder, entries }: PackageFolder): string {
    const { kind } = this.manager;
    const names = kind === "npm" ? [] : [".npmrc", ".yarnrc", ".yarnrc.yml", "bunfig.toml"];
    const own = names.filter((name) => entries.has(name)).flatMap((name) => settingsIn(resolve(folder, name)));
    const all = [...this.#inFiles, ...own, ...this.#inEnvironment].map(([key, value]) => [plain(key), value]);
    // Managers differ in which level wins, so each value counts.
    const isSet = ([key, value]: string[]) =>
      DECISIVE[kind].test(key) && (ON_BY_DEFAULT.test(key) ? value !== "true" : !/^(|false|null)$/.test(value));
    const lines = new Set(all.filter(isSet).map((it) => it.join("=")).reverse());
    return [...lines].join("\n") + this.#injected;
  }

  /** The variables that npm makes of its config files. It keeps credentials and scoped keys back. */
  asNpmVariables(): Record<string, string> {
    const given = new Set(this.#inEnvironment.map(([key]) => plain(key)));
    const passed = this.#inFiles.filter(([key]) => /^[a-z][\w-]*$/i.test(key) && !given.has(plain(key)));
    return Object.fromEntries(passed.map(([key, value]) => {
      return [`npm_config_${key.replaceAll("-", "_").toLowerCase()}`, value === "false" ? "" : value];
    }));
  }

  #filesFor(root: string, npmPrefix: string | undefined): string[] {
    const given = (key: string) => this.#inEnvironment.find(([name]) => plain(name) === key)?.[1];
    const home = Deno.env.get(isWindows ? "USERPROFILE" : "HOME") ?? root;
    const xdg = Deno.env.get("XDG_CONFIG_HOME");
    const above = (name: string) => [home, ...[...upward(root)].reverse()].map((folder) => resolve(folder, name));
    const npm = [
      given("globalconfig") ?? resolve(given("prefix") ?? npmPrefix ?? home, "etc/npmrc"),
      given("userconfig") ?? resolve(home, ".npmrc"),
      resolve(root, ".npmrc"),
    ];
    const usual = { darwin: "Library/Preferences/pnpm", windows: "AppData/Local/pnpm/config" }[Deno.build.os as string];
    const pnpm = xdg ? resolve(xdg, "pnpm") : resolve(home, usual ?? ".config/pnpm");
    return {
      npm,
      pnpm: [resolve(pnpm, "rc"), resolve(pnpm, "config.yaml"), ...npm],
      yarn: [...npm, ...above(".npmrc"), ...above(".yarnrc")],
      berry: above(given("rcfilename") ?? ".yarnrc.yml"),
      bun: [resolve(home, ".bunfig.toml"), resolve(xdg ?? home, ".bunfig.toml"), resolve(root, "bunfig.toml")],
    }[this.manager.kind];
  }
}

function settingsIn(file: string): Setting[] {
  return [...readOrEmpty(file).matchAll(LINE)].map(([line, quoted, bare, rest]) => {
    const value = /^(["'])(.*)\1\s*([#;].*)?$/.exec(rest.trim())?.[2] ?? rest.replace(/(?<!\\)[#;].*/, "").trim();
    const expanded = value.replace(/\$\{(\w+)(\?)?\}/g, (all, name, mark) => Deno.env.get(name) ?? (mark ? "" : all));
    return [quoted ?? bare, line.trim() === bare ? "true" : expanded];
  });
}

function plain(key: string): string {
  return key.toLowerCase().replace(/[-_]/g, "");
}

function textOf(value: unknown): string {
  return typeof value === "string" ? value : JSON.stringify(value);
}
