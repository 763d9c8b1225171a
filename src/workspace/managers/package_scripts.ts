// Runs the scripts of package.json as the project's package manager would.
import type { RunOptions } from "../../command/options.ts";
import type { Context } from "../../context/context.ts";
import { DutyError } from "../../core/error.ts";
import { runMainCommand, toPlainCommand, withWords } from "../../define/command_body.ts";
import type { DutyOptions } from "../../define/duty_types.ts";
import { type PackageFolder, tableIn } from "../manifests.ts";
import type { Manager } from "./manager.ts";
import { NpmInstallation, packageVariables, programsNamed } from "./npm_environment.ts";
import type { PnpmEnvironment } from "./pnpm_environment.ts";
import { ScriptSettings, type Setting } from "./script_settings.ts";

/** A script, and the options of its duty. */
export interface ScriptCall {
  readonly member: PackageFolder;
  readonly name: string;
  readonly options: DutyOptions;
}

/** Variables of npm's that only npm itself can work out. */
const ONLY_NPM_KNOWS = /\bnpm_config_(cache|prefix|global_prefix|globalconfig|userconfig|init_module|noproxy)\b/;

/** The texts of the script's `pre` script, of itself and of its `post` script. */
export function textsOf({ member, name }: ScriptCall): (string | undefined)[] {
  const scripts = tableIn(member.packageJson, "scripts");
  return [`pre${name}`, name, `post${name}`].map((event) => scripts[event])
    .map((text) => typeof text === "string" && text.trim() ? text : undefined);
}

export class PackageScripts {
  #found?: { readonly npm: NpmInstallation; readonly settings: ScriptSettings };
  #npmVariables?: RunOptions["env"];
  #pnpm?: Promise<PnpmEnvironment>;

  constructor(private readonly manager: Manager, private readonly root: string) {}

  get settings(): readonly Setting[] {
    return this.#setup.settings.all;
  }

  /** What decides how the scripts of `member` run, apart from their texts. It is empty for plain npm. */
  settingsOf(member: PackageFolder): string {
    if (!member.packageJson) return "";
    const { kind } = this.manager;
    return (kind === "npm" ? "" : `${kind}\n`) + this.#setup.settings.decisiveFor(member);
  }

  async run(ctx: Context, call: ScriptCall, words: readonly string[]): Promise<unknown> {
    const { kind } = this.manager;
    const { member, name, options } = call;
    const program = kind === "berry" ? "yarn" : kind;
    const texts = textsOf(call);
    const { workdir, runner, env } = ctx.config.run;
    const isInstalled = !!runner || !!env?.PATH || programsNamed(program, member.folder).some(Boolean);
    // By their defaults pnpm and Yarn 1 differ from npm only in some variables, so they can be done without.
    const isLikeNpm = kind !== "berry" && kind !== "bun" && this.#setup.settings.decisiveFor(member) === "";
    const isKnown = kind === "npm" && !ONLY_NPM_KNOWS.test(texts.join("\n"));
    if (isLikeNpm && (isKnown || !isInstalled || workdir)) return await this.#runDirectly(ctx, call, words);
    if (!isInstalled) throw new DutyError(`this project's scripts need ${program}, which is not on PATH`);
    if (workdir) throw new DutyError(`${program} runs a script in its member's folder, so it cannot have a workdir`);
    const asPnpm = kind === "pnpm" && isLikeNpm && words.length === 0 && await this.#pnpmVariables(ctx, call);
    if (asPnpm) return await runMainCommand(ctx, texts[1]!, options, { env: asPnpm });
    // Each of the others passes on all that follows the name, but for a first `--`, which Yarn 1 and Bun drop.
    const dropsDashes = kind === "npm" || (words[0] === "--" && (kind === "yarn" || kind === "bun"));
    const argv = [program, "run", name, ...dropsDashes && words.length > 0 ? ["--"] : [], ...words];
    return await runMainCommand(ctx, argv, options, { command: options.command ?? [texts[1], ...words].join(" ") });
  }

  async #runDirectly(ctx: Context, call: ScriptCall, words: readonly string[]): Promise<unknown> {
    const { member, name, options } = call;
    const [before, text, after] = textsOf(call);
    // A result that may be cached must not depend on where the user stands.
    const start = options.inputs || options.outputs || options.inputEnv ? this.root : ctx.invokedFrom;
    const variables = { ...packageVariables(member, this.root), ...this.#ofThisMachine(ctx, member), INIT_CWD: start };
    const asNpm = (event: string, script?: string): RunOptions => ({
      env: { ...variables, npm_lifecycle_event: event, npm_lifecycle_script: script },
    });
    const main = withWords(toPlainCommand(text), words);
    if (before) await ctx.run(before, asNpm(`pre${name}`, before));
    const job = await runMainCommand(ctx, main, options, asNpm(name, text));
    if (after && !options.service) await ctx.run(after, asNpm(`post${name}`, after));
    return job;
  }

  /** With these, the script can be started without pnpm. Not if the duty's options would change what pnpm does. */
  async #pnpmVariables(ctx: Context, { member, name }: ScriptCall): Promise<RunOptions["env"]> {
    const { runner, replaceEnv, prefix, shell, dry, env = {} } = ctx.config.run;
    const steers = Object.keys(env).some((key) => /^(p?npm_|corepack_|xdg_|(path|home|node|init_cwd)$)/i.test(key));
    const pnpm = programsNamed("pnpm", member.folder).find(Boolean);
    if (!pnpm || runner || replaceEnv || prefix || dry || steers || shell !== "/bin/sh") return undefined;
    this.#pnpm ??= import("./pnpm_environment.ts").then(({ PnpmEnvironment }) => new PnpmEnvironment(this.root));
    return await (await this.#pnpm).variablesFor(member, name, pnpm, ctx.signal);
  }

  /** What the user has set stays, and a runner may be another machine. */
  #ofThisMachine(ctx: Context, member: PackageFolder): RunOptions["env"] {
    const { runner, replaceEnv, workdir, env = {} } = ctx.config.run;
    if (this.manager.kind !== "npm" || runner || replaceEnv) return {};
    const { npm, settings } = this.#setup;
    this.#npmVariables ??= { ...settings.asNpmVariables(), ...npm.variables() };
    const all = Object.entries({ ...this.#npmVariables, PATH: workdir ? undefined : npm.pathFor(member.folder) });
    const own = new Set(Object.keys(env).map((name) => name.toUpperCase()));
    return Object.fromEntries(all.filter(([name, value]) => value !== undefined && !own.has(name.toUpperCase())));
  }

  /** It is read late, when the env files have been loaded. */
  get #setup(): { readonly npm: NpmInstallation; readonly settings: ScriptSettings } {
    if (!this.#found) {
      const npm = new NpmInstallation(this.root);
      this.#found = { npm, settings: new ScriptSettings(this.manager, this.root, npm.prefix) };
    }
    return this.#found;
  }
}
