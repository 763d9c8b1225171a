// The settings that a task runs under, which depend on who asked for it.
import type { RunOptions } from "../command/options.ts";
import type { Config } from "../context/context.ts";
import { effectiveOptions, inherit, type OuterLayers, prefixParts } from "../context/layers.ts";
import { withoutOptions, workOptions } from "../context/option_roles.ts";
import { resolve } from "../core/path.ts";
import { canonical } from "../define/canonical.ts";
import type { Runner } from "../process/runner.ts";
import { defaultShell } from "../shell/quote.ts";
import type { Task } from "./task.ts";

/** What a task may take over from whoever asks for it. */
export interface Inherited {
  readonly flags: RunOptions;
  /** The task that asks, if one does. */
  readonly by?: Task;
  /** Its options, where it names the other in `pre` or `post`. */
  readonly options?: RunOptions;
  /** Its `ctx.cwd`, where the process is not there. */
  readonly cwd?: string;
  /** Settings in place of the namespace's, as an `Executor` may give a call. */
  readonly config?: Config;
}

export interface EffectiveSettings extends OuterLayers {
  /** Its own folder. Without one it follows the process. */
  readonly folder?: string;
  /** The options that decide what its commands do, in a form in which equal ones can be told. */
  readonly work: Readonly<Record<string, unknown>>;
  /** The options of a command that has none of its own. */
  readonly options: RunOptions;
}

export function settingsOf(task: Task, inherited: Inherited, namespaceConfig: Config): EffectiveSettings {
  const { defaults: own, options: { service } } = task.duty;
  // A service is started once for all who need it, so none of them has a say in how.
  const isRelated = inherited.by?.namespace.folder === task.namespace.folder && !service;
  const inherits = isRelated && inherited.options && inherited.by!.duty.options.inherit !== false;
  const defaults = inherits ? inherit(handedDown(inherited.by!, task, inherited.options), own) : own;
  const layers = { config: inherited.config ?? namespaceConfig, defaults, flags: inherited.flags };
  const folder = (isRelated ? inherited.cwd : undefined) ?? task.namespace.folder;
  const options = effectiveOptions(layers);
  return { ...layers, folder, options, work: service ? {} : workOf(options, folder ?? Deno.cwd()) };
}

/** Whether what a run under `earlier` did is what one under `wanted` would do, failures aside. */
export function doesTheSame(earlier: EffectiveSettings, wanted: EffectiveSettings): boolean {
  const isReal = !earlier.options.dry || wanted.options.dry === true;
  const isSame = (name: string) => isEqual(earlier.work[name], wanted.work[name]);
  return isReal && earlier.config === wanted.config && Object.keys({ ...earlier.work, ...wanted.work }).every(isSame);
}

/** Whether the two forgive the same failures, whatever the code says. */
export function forgiveAlike(a: EffectiveSettings, b: EffectiveSettings): boolean {
  const leniency = ({ options, defaults, flags }: EffectiveSettings) =>
    [options.nofail, options.allowOverrides, defaults.nofail, flags.nofail].join();
  return leniency(a) === leniency(b);
}

/** `options` as they count for the work, with a default spelled like its absence. `cwd` is the folder of `ctx`. */
export function workOf(options: RunOptions, cwd: string): Record<string, unknown> {
  const { workdir, env = {}, replaceEnv = false, shell = defaultShell(), runner } = options;
  return {
    ...workOptions(options),
    workdir: workdir === undefined ? cwd : resolve(cwd, workdir),
    env: Object.fromEntries(Object.entries(env).map(([name, value]) => [name, value?.toString()])),
    replaceEnv,
    shell,
    prefix: prefixParts(options),
    runner: idOf(runner) ?? runner,
  };
}

export function idOf(runner: Runner | undefined): string | undefined {
  return typeof runner?.id === "string" ? runner.id : undefined;
}

function handedDown(namer: Task, step: Task, options: RunOptions): RunOptions {
  const hasCommands = namer.body.kind === "commands" || step.body.kind === "commands";
  return hasCommands ? withoutOptions(options, "per call") : options;
}

/** Plain data is compared by value, and anything else by identity. */
function isEqual(a: unknown, b: unknown): boolean {
  if (a === b) return true;
  if (Array.isArray(a) && Array.isArray(b)) return a.length === b.length && a.every((it, i) => isEqual(it, b[i]));
  const text = canonical(a);
  return text !== undefined && text === canonical(b);
}
