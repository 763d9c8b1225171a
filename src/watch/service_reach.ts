import { commonPath } from "../files/overlap.ts";
import { globsOf } from "../incremental/task_globs.ts";
import type { Project } from "../load/project.ts";
import { type Node, reachable, type Task, tasksIn } from "../plan/task.ts";
import { coverageOf, type Interest } from "./interest.ts";
import { interestOf } from "./plan_interest.ts";

const isService = ({ duty }: Task) => !!duty.options.service;
const isNoService = (task: Task) => !isService(task);
const stepsBefore = ({ pre, earlier = [] }: Task) => [...pre, ...earlier];
const stepsOutsideServices = (task: Task) => isService(task) ? [] : [...task.pre, ...task.post];

/** Which services of a plan a change reaches. The others stay up, in the process that has started them. */
export class ServiceReach {
  readonly #tasks: Task[];
  /** The services that a later run can recognise, and by what. */
  readonly #keys: Map<Task, string>;

  constructor(
    private readonly roots: readonly Task[],
    private readonly run: { project: Project; inOrder: boolean; interest: Interest },
  ) {
    this.#tasks = [...reachable(roots)];
    const byKey = Map.groupBy(this.#tasks.filter(isService), ({ name, args }) => JSON.stringify([name, args.values]));
    this.#keys = new Map([...byKey].flatMap(([key, tasks]) => tasks.length === 1 ? [[tasks[0], key]] : []));
  }

  /** Those among `services` that a change of `files` leaves alone, with their keys. */
  async unreachedBy(files: readonly string[], services: readonly Task[]): Promise<Map<Task, string>> {
    const spared = new Map<Task, string>();
    // A file that the plan does not account for may be anyone's.
    if (!files.every(coverageOf(this.run.interest))) return spared;
    for (const service of services.filter((it) => this.#keys.has(it))) {
      const interest = await interestOf(this.#sourcesOf(service), this.run.project);
      if (!files.some(coverageOf(interest))) spared.set(service, this.#keys.get(service)!);
    }
    return spared;
  }

  /**
   * The services with these keys, which are up already. Their steps are cut from the plan, since a `clean` or a
   * migration must not run under them, unless a duty's fingerprint may need the steps' results.
   */
  leaveOut(keys: readonly string[]): Set<Task> {
    const up = new Set(this.#keys.keys().filter((task) => keys.includes(this.#keys.get(task)!)));
    if (up.size === 0) return up;
    const mayAskCache = [
      ...this.#tasks.filter((task) => task.duty.isIncremental && isNoService(task)),
      ...[...reachable(this.roots, stepsOutsideServices)].filter(({ body }) => body.kind === "function"),
    ];
    for (const service of up.difference(reachable(mayAskCache, stepsBefore))) {
      const needed = reachable(tasksIn(service.pre), stepsOutsideServices);
      Object.assign(service, { pre: [...needed].filter(isService), post: [], earlier: [], hasLostSteps: true });
    }
    return up;
  }

  /** The service, the services that it needs, the duties that are listed before them, and those that write their inputs. */
  #sourcesOf(service: Task): Task[] {
    const services = [...reachable([service], stepsBefore)].filter(isService);
    const leadsToOne = (node: Node) => services.some((it) => reachable(tasksIn([node])).has(it));
    const lists = this.#tasks.map(({ pre }) => pre);
    const listedBefore = [this.run.inOrder ? this.roots : [], ...lists].filter(({ length }) => length > 1)
      .flatMap((list) => tasksIn(list.slice(0, Math.max(0, list.findLastIndex(leadsToOne)))))
      .filter((task) => [...reachable([task])].every(isNoService));
    const writers = this.#tasks.filter((task) =>
      task.outputs && isNoService(task) &&
      services.some((it) => commonPath(globsOf(task, "outputs"), globsOf(it, "inputs")))
    );
    return [...services, ...services.flatMap(({ earlier = [] }) => earlier), ...listedBefore, ...writers];
  }
}
