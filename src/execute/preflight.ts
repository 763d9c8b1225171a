// What can be found wrong, or must be known, before any duty runs.
import type { RunOptions } from "../command/options.ts";
import type { Config } from "../context/context.ts";
import { merge } from "../context/layers.ts";
import { hideSecrets } from "../context/secrets.ts";
import { DutyError, rethrowAbout } from "../core/error.ts";
import type { Project } from "../load/project.ts";
import { hasFunctionAmong, type Task } from "../plan/task.ts";
import type { Reporter } from "../report/reporter.ts";

interface Secretive {
  readonly duty: Task["duty"];
  readonly args: Pick<Task["args"], "values">;
}

/** Has the reporter hide a task's secret arguments and variables, and the shared cache's credentials. */
export function hideSecretsOf({ duty, args }: Secretive, config: Config, reporter: Reporter): void {
  if (config.run.secrets || duty.defaults.secrets) hideSecrets(merge(config.run, duty.defaults), reporter);
  const { cacheToken, cacheSecret, cacheUrl } = config.tasks;
  for (const value of [cacheToken, cacheSecret, cacheUrl && URL.parse(cacheUrl)?.password]) {
    if (value) reporter.hideSecret(value, { isWithheld: true });
  }
  hideSecretArguments({ duty, args }, reporter);
}

export function hideSecretArguments({ duty, args }: Secretive, reporter: Reporter): void {
  for (const [name, { secret }] of duty.params) {
    if (secret && args.values[name]) reporter.hideSecret(String(args.values[name]));
  }
}

/** For an error that comes before the plan is known, and may hold the secret of any duty. */
export function hideAllSecrets({ registry, settings }: Project, reporter: Reporter): void {
  for (const { duty, namespace } of registry.entries) {
    const values = Object.fromEntries([...duty.params].map(([name, parameter]) => [name, parameter.default]));
    hideSecretsOf({ duty, args: { values } }, settings.configOf(namespace), reporter);
  }
}

export function requireTerminal({ name }: Task, reporter: Reporter): void {
  if (reporter.canAsk) return;
  throw new DutyError(`${name} asks for confirmation, and there is no terminal. Pass --yes before the duty's name`);
}

export async function preflight(
  tasks: ReadonlySet<Task>,
  flags: readonly RunOptions[],
  invocation: { configOf(task: Task): Config; reporter: Reporter; yes?: boolean },
): Promise<void> {
  const { configOf, reporter, yes } = invocation;
  for (const task of tasks) hideSecretsOf(task, configOf(task), reporter);
  await reporter.prepare();
  for (const { fmt } of flags) await reporter.prepare(fmt);
  for (const task of tasks) {
    const { fmt = configOf(task).run.fmt, skipIf, description } = task.duty.options;
    if (fmt !== undefined) await reporter.prepare(fmt).catch((error) => rethrowAbout(task.name, error));
    if (task.duty.hasBareDescription && !/^\p{Lu}\p{Ll}/u.test(description!)) {
      const { warningOfDescription } = await import("../define/description_check.ts");
      const warning = warningOfDescription(description!, task.duty.commands, task.folder);
      if (warning) reporter.noticeOnce(`warning: ${task.name}: ${warning}`);
    }
    if (task.confirm !== undefined && !skipIf && !yes) requireTerminal(task, reporter);
  }
}

export async function checkCleaning(tasks: ReadonlySet<Task>, project: string): Promise<void> {
  if (tasks.values().some(({ duty }) => duty.options.clean)) {
    (await import("../incremental/cleaning.ts")).checkCleaning(tasks, project);
  }
}

/** Whether any code of the user's may run for `task`, given the layers of `options` that come from outside its duty. */
export function runsUserCode({ duty, body, pre, post }: Task, options: readonly RunOptions[]): boolean {
  return body.kind === "function" || hasFunctionAmong([...pre, ...post]) || typeof duty.options.skipIf === "function" ||
    [duty.defaults, ...options].some(holdsCode);
}

function holdsCode({ watchers, runner, inStream, outStream, errStream }: RunOptions): boolean {
  return !!(watchers?.length || runner || inStream || outStream || errStream);
}
