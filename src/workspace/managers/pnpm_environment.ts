// What pnpm tells a script. pnpm takes longer to start than many scripts to run, so it is asked once, with a package
// that is made for the purpose. Its answer serves all members only if it is what `ofPackage` has foretold.
import { attempt } from "../../core/error.ts";
import { kept } from "../../core/memo.ts";
import { resolve } from "../../core/path.ts";
import { isPlainObject } from "../../core/shape.ts";
import { discard, State } from "../../store/state.ts";
import { type Manifest, type PackageFolder, readPackageFolder, tableIn } from "../manifests.ts";

type Variables = Record<string, string | undefined>;

const SAMPLE = {
  name: "@duty/sample",
  version: "1.0.0",
  description: "It is not passed on.",
  engines: { node: ">=1" },
  bin: { "a-b": "./c.js" },
  scripts: { show: "env -0 > variables" },
};
/** Other versions pass on more of a manifest, or check the installed packages before each script. */
const KNOWN_VERSION = /^pnpm[/@]10\./;
const OF_THE_SHELL = /^(_|PWD|OLDPWD|SHLVL)$/;
const OF_THE_PACKAGE = /^npm_(package|lifecycle)_/;

export class PnpmEnvironment {
  /** By the program and the variables that it was asked with. */
  readonly #answers = new Map<string, Promise<Variables | undefined>>();

  constructor(private readonly root: string) {}

  /** The changes that `pnpm run NAME` makes to the environment. Nothing unless they are sure. */
  async variablesFor(
    member: PackageFolder,
    name: string,
    pnpm: string,
    signal: AbortSignal,
  ): Promise<Variables | undefined> {
    if (member.folder === this.root || !isOrdinary(member, name)) return undefined;
    const key = JSON.stringify([pnpm, Object.entries(Deno.env.toObject()).sort()]);
    const common = await kept(this.#answers, key, () => this.#ask(pnpm, signal).catch(() => undefined));
    const PATH = `${resolve(member.folder, "node_modules/.bin")}:${common?.PATH}`;
    return common && { ...common, ...ofPackage(member.folder, member.packageJson!, name), PATH };
  }

  async #ask(pnpm: string, signal: AbortSignal): Promise<Variables | undefined> {
    const declared = readPackageFolder(this.root, this.root).packageJson?.packageManager;
    if (declared !== undefined && !KNOWN_VERSION.test(String(declared))) return undefined;
    const state = new State(this.root);
    using held = new DisposableStack();
    held.defer(() => state.releaseDrafts());
    const cwd = held.adopt(state.temporary(), discard);
    Deno.mkdirSync(cwd);
    Deno.writeTextFileSync(`${cwd}/package.json`, JSON.stringify(SAMPLE));
    const env = { pnpm_config_verify_deps_before_run: "false" };
    const streams = { stdin: "null", stdout: "null", stderr: "null" } as const;
    const { success } = await new Deno.Command(pnpm, { args: ["run", "show"], cwd, env, signal, ...streams }).output();
    return success ? commonPartOf(Deno.readTextFileSync(`${cwd}/variables`), cwd) : undefined;
  }
}

/** pnpm has further rules for whatever this turns down. */
function isOrdinary({ packageJson = {}, entries, folder }: PackageFolder, name: string): boolean {
  const { engines = {}, bin = {}, version = "", name: packageName = "" } = packageJson;
  const isPlain = (value: unknown) => typeof value === "string" && !value.includes("\n");
  const isFlat = (table: unknown) =>
    isPlainObject(table) &&
    Object.entries(table).every(([key, value]) => !/^(_|pnpm$|runtime$)/.test(key) && isPlain(value));
  const scripts = tableIn(packageJson, "scripts");
  const hasMore = ["config", "pnpm", "packageManager", "devEngines"].some((key) => key in packageJson) ||
    `pre${name}` in scripts || `post${name}` in scripts || entries.has(".npmrc") || entries.has("pnpm-workspace.yaml");
  const isPlaced = entries.has("package.json") && !/:|\/node_modules\//.test(folder) &&
    attempt(() => Deno.realPathSync(folder)) === folder;
  return !hasMore && isPlaced && /^\w/.test(name) && [engines, bin].every(isFlat) &&
    [packageName, version].every(isPlain);
}

function ofPackage(folder: string, manifest: Manifest, script: string): Variables {
  const fields = ["name", "version"].filter((key) => key in manifest).map((key) => [key, manifest[key]]);
  const inTables = ["engines", "bin"].flatMap((table) =>
    Object.entries(tableIn(manifest, table)).map(([key, value]) => [`${table}_${key.replace(/\W/g, "_")}`, value])
  );
  return {
    ...Object.fromEntries([...fields, ...inTables].map(([key, value]) => [`npm_package_${key}`, value])),
    npm_package_json: resolve(folder, "package.json"),
    npm_lifecycle_event: script,
    npm_lifecycle_script: String(tableIn(manifest, "scripts")[script]),
    INIT_CWD: folder,
    PNPM_SCRIPT_SRC_DIR: folder,
  };
}

/** `text` is all that the sample's script has seen in `folder`. */
function commonPartOf(text: string, folder: string): Variables | undefined {
  const seen: Variables = Object.fromEntries(text.split("\0").slice(0, -1).map((pair) => pair.split(/=(.*)/s, 2)));
  const foretold = ofPackage(folder, SAMPLE, "show");
  const [ownBin, ...path] = seen.PATH?.split(":") ?? [];
  const inherited = Deno.env.toObject();
  const changes = Object.entries({ ...seen, PATH: path.join(":") }).filter(([name, value]) =>
    !(name in foretold) && !OF_THE_SHELL.test(name) && value !== inherited[name]
  );
  const isAsForetold = Object.entries(foretold).every(([name, value]) => seen[name] === value) &&
    !changes.some(([name, value]) => OF_THE_PACKAGE.test(name) || value!.includes(folder));
  const isKnown = KNOWN_VERSION.test(seen.npm_config_user_agent ?? "") &&
    ownBin === resolve(folder, "node_modules/.bin");
  if (!isAsForetold || !isKnown) return undefined;
  // An outer `npm run` has set some that pnpm drops.
  const dropped = Object.keys(inherited).filter((name) =>
    name.startsWith("npm_") && (!(name in seen) || name in foretold)
  );
  return {
    ...Object.fromEntries(dropped.map((name) => [name, undefined])),
    ...Object.fromEntries(changes),
    PATH: path.join(":"),
  };
}
