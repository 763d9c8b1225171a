import type { Context } from "../context/context.ts";
import { reached } from "../core/reached.ts";
import type { Binding } from "../define/arguments.ts";
import type { DutyBody } from "../define/body.ts";
import type { Definition } from "../define/definition.ts";
import type { Member } from "../define/member.ts";
import type { Namespace } from "../define/namespace.ts";

/** A duty with its arguments, as the plan has it. */
export interface Task {
  readonly kind: "task";
  readonly duty: Definition;
  readonly body: DutyBody;
  readonly name: string;
  /** Names the duty from one invocation to the next, if anything can. */
  readonly id?: string;
  readonly namespace: Namespace;
  readonly member?: Member;
  readonly args: Binding;
  /** The absolute folder that its globs are relative to. */
  readonly folder: string;
  /** Its options of these names, as they are for its arguments. */
  readonly inputs?: readonly string[];
  readonly outputs?: readonly string[];
  readonly confirm?: string;
  /** Set where it is no duty, and only stands for those of several members. */
  isGroup?: boolean;
  /** Tasks of the same plan that it waits for, though it does not need them. */
  earlier?: readonly Task[];
  /** The tasks of the plan that its option `after` names. */
  comesAfter?: readonly Task[];
  /** Set for a service that an earlier run of a watch has left up, if its steps are cut from the plan. */
  hasLostSteps?: boolean;
  /** Set where `--only` keeps it from running. */
  readonly isLeftOut?: boolean;
  pre: readonly Node[];
  post: readonly Node[];
}

export type Node =
  | Task
  | { readonly kind: "function"; readonly call: (ctx: Context) => unknown }
  | Group;

export interface Group {
  readonly kind: "parallel";
  readonly nodes: readonly Node[];
  readonly waits?: Waits;
}

/** For some nodes of a list, those earlier in it that they wait for. */
export type Waits = ReadonlyMap<Node, ReadonlySet<Node>>;

/** Whether it has something of its own to do. */
export function isWork({ body, isLeftOut }: Task): boolean {
  return body.kind !== "none" && !isLeftOut;
}

/** All that its commands say, as one text to search. It is empty for a function. */
export function commandsText({ body }: Task): string {
  return body.kind === "commands" ? JSON.stringify(body.data) : "";
}

export function hasFunctionAmong(nodes: readonly Node[]): boolean {
  return ungrouped(nodes).some(({ kind }) => kind === "function");
}

/** `nodes`, with each parallel group replaced by its members. */
export function ungrouped(nodes: readonly Node[]): Node[] {
  return nodes.flatMap((node) => node.kind === "parallel" ? ungrouped(node.nodes) : [node]);
}

/** The tasks among `nodes`, those in parallel groups too. */
export function tasksIn(nodes: readonly Node[]): Task[] {
  return ungrouped(nodes).filter((node) => node.kind === "task");
}

/** `roots` and all that they lead to. */
export function reachable(
  roots: readonly Task[],
  next: (task: Task) => readonly Node[] = ({ pre, post }) => [...pre, ...post],
): Set<Task> {
  return reached(roots, (task) => tasksIn(next(task)));
}

/** The globs that a task declares. */
export type TaskFiles = Pick<Task, "folder" | "inputs" | "outputs">;
