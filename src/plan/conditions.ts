// The conditions that a task runs under, which depend on who asked for it.
import type { RunOptions } from "../command/options.ts";
import type { Config } from "../context/context.ts";
import { effectiveOptions, inherit, type OuterLayers } from "../context/layers.ts";
import { resolve } from "../core/path.ts";
import { defaultShell } from "../shell/quote.ts";
import type { Task } from "./task.ts";

/** What whoever asks for a task offers it. */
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
  /** Equal where commands get the same folder, variables and shell. */
  readonly surroundings: string;
  /** The options of a command that has none of its own. */
  readonly options: RunOptions;
}

export function conditionsOf(task: Task, offer: Inherited, namespaceConfig: Config): EffectiveSettings {
  const { defaults: own, options: { service } } = task.duty;
  // A service is started once for all who need it, so none of them has a say in how.
  const isRelated = offer.by?.namespace.folder === task.namespace.folder && !service;
  const inherits = isRelated && offer.options && offer.by!.duty.options.inherit !== false;
  const defaults = inherits ? inherit(handedDown(offer.by!, task, offer.options), own) : own;
  const layers = { config: offer.config ?? namespaceConfig, defaults, flags: offer.flags };
  const folder = (isRelated ? offer.cwd : undefined) ?? task.namespace.folder;
  const options = effectiveOptions(layers);
  return { ...layers, folder, options, surroundings: service ? "" : surroundingsOf(options, folder ?? Deno.cwd()) };
}

/** Whether what a run under `earlier` did is what one under `wanted` would do, failures aside. */
export function doesTheSame(earlier: EffectiveSettings, wanted: EffectiveSettings): boolean {
  const isReal = !earlier.options.dry || wanted.options.dry === true;
  const isSamePlace = earlier.surroundings === wanted.surroundings && earlier.options.runner === wanted.options.runner;
  return isReal && isSamePlace && earlier.config === wanted.config;
}

/** Whether the two forgive the same failures, whatever the code says. */
export function forgiveAlike(a: EffectiveSettings, b: EffectiveSettings): boolean {
  const leniency = ({ options, defaults, flags }: EffectiveSettings) =>
    [options.nofail, options.allowOverrides, defaults.nofail, flags.nofail].join();
  return leniency(a) === leniency(b);
}

/** A duty that is made of commands has no call to put a title in. So such options neither leave it nor reach it. */
function handedDown(namer: Task, step: Task, options: RunOptions): RunOptions {
  const { title: _title, command: _command, number: _number, stdin: _stdin, inStream: _inStream, ...general } = options;
  return namer.duty.commands || step.duty.commands ? general : options;
}

function surroundingsOf(options: RunOptions, cwd: string): string {
  const { workdir, env = {}, replaceEnv = false, shell = defaultShell(), prefix = [] } = options;
  const variables = Object.keys(env).sort().map((name) => [name, env[name]?.toString()]);
  return JSON.stringify([workdir === undefined ? cwd : resolve(cwd, workdir), variables, replaceEnv, shell, prefix]);
}
