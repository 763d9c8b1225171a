// The plans of turbo and of duty in one form: for each script that runs, those that come before it.
export const TURBO_ENV = { TURBO_TELEMETRY_DISABLED: "1", TURBO_NO_UPDATE_NOTIFIER: "1", DO_NOT_TRACK: "1" };

function orderOf(nodes: Map<unknown, { label?: string; pre: unknown[] }>) {
  return Object.fromEntries(
    [...nodes.values()].filter(({ label }) => label).map(({ label, pre }) => {
      const reached = new Set(pre);
      for (const id of reached) for (const next of nodes.get(id).pre) reached.add(next);
      return [label, [...reached].flatMap((id) => nodes.get(id).label ?? []).sort()];
    }),
  );
}

/** From `turbo run --dry=json`. */
export function turboPlan(json: string) {
  return orderOf(
    new Map(
      JSON.parse(json).tasks.map(({ taskId, task, directory, command, dependencies }) => [
        taskId,
        {
          label: ["<NONEXISTENT>", "<OPT OUT>"].includes(command) ? undefined : `${directory || "."} ${task}`,
          pre: dependencies,
        },
      ]),
    ),
  );
}

/** From `duty --graph=json`. A duty that only has steps is no script. */
export function dutyPlan(json: string, root: string) {
  const { tasks } = JSON.parse(json);
  return orderOf(
    new Map(tasks.map(({ name, member, folder, pre }, index) => {
      const script = member ? name.slice(member.length + 1) : name.replace(/^root:/, "");
      const { scripts = {} } = JSON.parse(Deno.readTextFileSync(`${root}/${folder}/package.json`));
      const isGroup = !member && name === script &&
        pre.some((at) => tasks[at].name.replace(/^.*\.|^root:/, "") === name);
      return [index, { label: script in scripts && !isGroup ? `${folder} ${script}` : undefined, pre }];
    })),
  );
}
