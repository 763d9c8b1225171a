import { about, DutyError } from "../core/error.ts";
import { kept } from "../core/memo.ts";
import { kebab } from "../core/names.ts";
import { type Binding, bindValues } from "../define/arguments.ts";
import { bodyOf } from "../define/body.ts";
import { Bound, Definition, Parallel } from "../define/definition.ts";
import type { Step } from "../define/duty_types.ts";
import type { Namespace } from "../define/namespace.ts";
import type { Registry } from "../define/registry.ts";
import { cycleError } from "./cycle.ts";
import type { Names } from "./names.ts";
import { type Node, reachable, type Task, tasksIn, type Waits } from "./task.ts";
import { globsOf, optionFor } from "./task_options.ts";

/** Where a duty is used. One that is not exported takes its namespace, and if need be its name, from its first use. */
interface Use {
  readonly namespace: Namespace;
  readonly label?: string;
  readonly id?: string;
}

/** Only steps that are functions of the arguments can get this deep, by asking for ever new ones. */
const DEEPEST_PLAN = 50_000;

/** Turns duties into a graph of tasks, and finds unknown names, bad arguments and cycles on the way. */
export class Planner {
  readonly registry: Registry;
  /** For each duty, its tasks by folder and arguments. */
  readonly #tasks = new Map<Definition, Map<string | Binding, Task>>();
  readonly #planned = new Set<Task>();

  constructor(private readonly names: Names) {
    this.registry = names.registry;
  }

  /** The task for a duty that code or the command line asks for in `namespace`, with all that it leads to. */
  plan(duty: Definition, args: Binding, namespace: Namespace = this.registry.root): Task {
    const root = this.#task(duty, args, { namespace });
    // A loop and not recursion: a chain of duties may be deeper than the stack.
    const path: { task: Task; children: Task[] }[] = [];
    const onPath = new Set<Task>();
    const enter = (task: Task) => {
      if (onPath.has(task)) throw cycleError([...[...onPath].slice([...onPath].indexOf(task)), task]);
      if (this.#planned.has(task)) return;
      if (path.length > DEEPEST_PLAN) {
        throw new DutyError(`${task.name}: its pre or post asks for new arguments without end`);
      }
      task.pre = this.#steps(task, "pre");
      task.post = this.#steps(task, "post");
      path.push({ task, children: tasksIn([...task.pre, ...task.post]).reverse() });
      onPath.add(task);
    };
    enter(root);
    while (path.length > 0) {
      const { task, children } = path.at(-1)!;
      if (children.length > 0) {
        enter(children.pop()!);
        continue;
      }
      path.pop();
      onPath.delete(task);
      this.#planned.add(task);
    }
    return root;
  }

  /** The same, for arguments that have not been checked yet. */
  planCall(duty: Definition, args: unknown, namespace: Namespace = this.registry.root): Task {
    return this.plan(duty, this.#bind(duty, args, { namespace }), namespace);
  }

  /** Has the plan below `roots` obey `after`, and gives those in the order that this asks for. */
  async order(roots: readonly Task[]): Promise<{ order: readonly Task[]; waits?: Waits }> {
    if (!reachable(roots).values().some(({ duty }) => duty.options.after)) return { order: roots };
    return (await import("./after.ts")).applyAfter(roots, this.names);
  }

  /** A task called `name` that only runs `tasks` side by side. */
  group(name: string, tasks: readonly Task[]): Task {
    const duty = new Definition({ pre: [], inherit: false });
    const task = this.#task(duty, bindValues(duty), { namespace: this.registry.root, label: name });
    task.isGroup = true;
    task.pre = [{ kind: "parallel", nodes: tasks }];
    return task;
  }

  #steps(namer: Task, role: "pre" | "post"): Node[] {
    const steps = about(namer.name, () => optionFor(namer.duty, role, namer.args));
    return steps ? about(`${namer.name}: ${role}`, () => this.#nodes(steps, namer, role)) : [];
  }

  #nodes(steps: readonly Step[], namer: Task, position: string): Node[] {
    return steps.flatMap((step, index): Node[] => {
      const place = `${position}[${index}]`;
      if (step === false) return [];
      if (typeof step === "function") return [{ kind: "function", call: step }];
      if (step instanceof Parallel) return [{ kind: "parallel", nodes: this.#nodes(step.steps, namer, place) }];
      if (typeof step === "string") return this.#named(step, namer);
      const [duty, given] = step instanceof Bound ? [step.duty, step.args] : [step as unknown as Definition, {}];
      const use = {
        namespace: namer.namespace,
        label: `${namer.name}.${place}`,
        id: namer.id && `${namer.id}.${place}`,
      };
      return [this.#task(duty, this.#bind(duty, given, use), use)];
    });
  }

  #named(name: string, namer: Task): Node[] {
    const { entries, acrossMembers } = this.names.ofStep(name, namer);
    const nodes = entries.map((entry) => this.#task(entry.duty, this.#bind(entry.duty, {}, entry), entry));
    return acrossMembers && nodes.length > 1 ? [{ kind: "parallel", nodes }] : nodes;
  }

  #bind(duty: Definition, given: unknown, use: Use): Binding {
    return about(this.#nameOf(duty, use), () => bindValues(duty, given));
  }

  #task(duty: Definition, args: Binding, use: Use): Task {
    const entry = this.registry.entryOf(duty, use.namespace);
    const { namespace } = entry ?? use;
    const folder = namespace.folder ?? this.registry.folder;
    const variants = kept(this.#tasks, duty, () => new Map());
    const key = args.key === undefined ? args : `${folder}\0${args.key}`;
    const same = key === args
      ? variants.values().find((task) => task.folder === folder && isIdentical(task.args, args))
      : variants.get(key);
    if (same) return same;

    const name = this.#nameOf(duty, use);
    const computed = about(name, () => ({
      ...globsOf(duty, args, { folder, project: this.registry.folder }),
      confirm: questionIn(optionFor(duty, "confirm", args)),
    }));
    const place = { name, id: entry?.fullName ?? use.id, namespace, member: namespace.member, folder };
    const task: Task = { kind: "task", duty, body: bodyOf(duty), args, ...place, ...computed, pre: [], post: [] };
    variants.set(key, task);
    return task;
  }

  #nameOf(duty: Definition, { namespace, label = "unnamed duty" }: Use): string {
    return this.registry.entryOf(duty, namespace)?.fullName ?? (duty.options.name ? kebab(duty.options.name) : label);
  }
}

function questionIn(confirm: string | false | undefined): string | undefined {
  return confirm === false ? undefined : confirm;
}

function isIdentical(a: Binding, b: Binding): boolean {
  const sameValues = Object.keys(a.values).every((name) => Object.is(a.values[name], b.values[name]));
  return sameValues && a.words.join("\0") === b.words.join("\0");
}
