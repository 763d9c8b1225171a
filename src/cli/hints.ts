// What may explain a failure, and is not in its report.
import { shorten } from "../core/path.ts";
import { callersOf } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import type { Project } from "../load/project.ts";

export function hintsFor(journals: readonly Journal[], project: Project): string[] {
  const failed = journals.filter((run) =>
    run.last("ended")?.outcome === "failed" && run.last("command")?.outcome === "failed" && !run.settings.options.silent
  );
  if (failed.length === 0) return [];
  return [...new Set(failed.flatMap((run) => inheritedFolder(run) ?? [])), ...[unexpanded(project) ?? []].flat()];
}

function inheritedFolder(run: Journal): string | undefined {
  const { task, settings: { defaults: { workdir } } } = run;
  const isOwn = task.duty.defaults.workdir !== undefined || run.last("command")!.inCode.workdir !== undefined;
  if (workdir === undefined || isOwn) return undefined;
  const namer = (callersOf(run).find((it) => it.task.duty.defaults.workdir === workdir) ?? run.caller)?.task.name;
  const folder = shorten(workdir, Deno.cwd());
  return `${task.name} ran in ${folder}, the workdir of ${namer}. To keep that from its steps, give ${namer} inherit: false`;
}

export function unexpanded({ unexpandedVariables: [name, ...others] }: Project): string | undefined {
  const subject = others.length > 0
    ? `values of ${name} and ${others.length} more in env files look`
    : `value of ${name} in an env file looks`;
  return name && `the ${subject} unexpanded. To expand $NAME there, set tasks.expandEnv`;
}
