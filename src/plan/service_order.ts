import { reachable, type Task, tasksIn } from "./task.ts";

/**
 * Has each member's services wait for its build, where both are in the plan: a watcher writes to the same folder. A
 * build is a duty with outputs that has that name, or that another member needs.
 */
export function putBuildsBeforeServices(tasks: ReadonlySet<Task>): void {
  const services = [...tasks].filter(({ member, duty }) => member && duty.options.service);
  if (services.length === 0) return;
  const neededElsewhere = new Set([...tasks].flatMap(({ member, pre }) => {
    return member ? tasksIn(pre).filter((step) => step.member !== member) : [];
  }));
  const builds = [...tasks].filter((task) => task.outputs && (neededElsewhere.has(task) || /\.build$/.test(task.name)));
  const byMember = Map.groupBy(builds, ({ member }) => member);
  for (const service of services) {
    const needsService = (build: Task) =>
      reachable([build], ({ earlier = [], pre, post }) => [...earlier, ...pre, ...post]).has(service);
    service.earlier = byMember.get(service.member)?.filter((build) => !needsService(build));
  }
}
