import type { RunOptions } from "../command/options.ts";
import type { Config } from "../context/context.ts";
import { memoized } from "../core/memo.ts";
import { VARIABLES, VERSION } from "../core/meta.ts";
import { ownOutputs } from "../core/own_output.ts";
import { canonical } from "../define/canonical.ts";
import type { Registry } from "../define/registry.ts";
import { recipeOf } from "../plan/recipe.ts";
import { hasFunctionAmong, type Node, type Task } from "../plan/task.ts";

export interface PlanSetting {
  readonly registry: Registry;
  readonly requests: readonly { readonly task: Task; readonly flags: RunOptions; readonly config?: Config }[];
  readonly tasks: ReadonlySet<Task>;
  configOf(task: Task): Config;
  /** Whatever else the invocation was told, as plain data. */
  readonly options: unknown;
}

/**
 * All that the checks of a plan go by, apart from files. Nothing if the plan has more than data, or a duty that runs
 * every time.
 */
export function planKeyOf({ registry, requests, tasks, configOf, options }: PlanSetting): string | undefined {
  const numbers = new Map([...tasks].map((task, i) => [task, i]));
  const spell = (node: Node): unknown => node.kind === "parallel" ? node.nodes.map(spell) : numbers.get(node as Task);
  const textOf = memoized((config: Config) => canonical(config));
  const parts: (string | undefined)[] = [];
  for (const task of tasks) {
    const { duty, body, name, id, folder, args, inputs, outputs, pre, post } = task;
    const { skipIf, service, inherit } = duty.options;
    if (hasFunctionAmong([...pre, ...post]) || skipIf || service || task.confirm !== undefined) return undefined;
    if (body.kind === "none" ? duty.isIncremental : !duty.isIncremental) return undefined;
    const place = [name, id, folder, inputs, outputs, typeof duty.options.inputs, typeof duty.options.outputs];
    parts.push(JSON.stringify([place, inherit, pre.map(spell), post.map(spell)]), args.key, textOf(configOf(task)));
    parts.push(body.kind === "none" ? canonical(duty.defaults) : recipeOf(task));
  }
  const ownVariables = new Set<string>(Object.values(VARIABLES));
  const variables = Object.entries(Deno.env.toObject()).filter(([name]) => !ownVariables.has(name)).sort();
  const asked = requests.map(({ task, flags, config }) => [numbers.get(task), flags, config]);
  parts.push(canonical([VERSION, Deno.cwd(), options, asked, ownOutputs().map(({ ino }) => ino)]));
  parts.push(JSON.stringify(variables), ...registry.workspaces.map((workspace) => workspace.outline()));
  return parts.includes(undefined) ? undefined : parts.join("\n");
}
