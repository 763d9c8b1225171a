// One task of one package as the options of a duty.
import { gitFiles, rootFiles } from "../../../core/git_files.ts";
import { kebab } from "../../../core/names.ts";
import { tableIn } from "../../../workspace/manifests.ts";
import { scriptOf, type Target, type TurboPackage, type TurboPackages } from "./packages.ts";
import { isOutside, listOf, type RepositoryView } from "./task_files.ts";
import type { Note, TaskConfig } from "./turbo_json.ts";

/** The source text of each option. */
export type OptionTexts = Readonly<Record<string, string | false | undefined>>;

const LONGEST_LIST = 100;
const CONSTANTS = new Map([[gitFiles, "gitFiles"], [rootFiles, "rootFiles"]]);

export const quoted = (text: string): string => JSON.stringify(text);

export function indented(items: readonly string[]): string {
  return items.map((item) => `  ${item.replaceAll("\n", "\n  ")},`).join("\n");
}

/** `code` comes first, as it is. */
export function listText(items: readonly string[], code: readonly string[] = []): string {
  const texts = [...code, ...items.map((item) => CONSTANTS.get(item) ?? quoted(item))];
  const line = `[${texts.join(", ")}]`;
  return line.length <= LONGEST_LIST ? line : `[\n${indented(texts)}\n]`;
}

export class TaskOptions {
  /** The tasks that some member has a script for. */
  readonly scripted: ReadonlySet<string>;
  /** The members' tasks that do any work, be it only through others. The rest, such as `topo`, only shape turbo's hashes. */
  readonly useful: Set<string>;
  /** All that any `dependsOn` names, as `task` or `pkg#task`. */
  readonly #named = new Set<string>();

  constructor(
    private readonly packages: TurboPackages,
    private readonly view: RepositoryView,
    private readonly note: Note,
  ) {
    const targets = packages.targets.filter(({ owner }) => owner !== packages.root);
    this.scripted = new Set(targets.filter(scriptOf).map(({ task }) => task));
    this.useful = new Set(this.scripted);
    for (let size = -1; size !== this.useful.size;) {
      size = this.useful.size;
      for (const target of targets) if (this.stepsOf(target).length > 0) this.useful.add(target.task);
    }
    for (const target of packages.targets) {
      for (const item of configOf(target).dependsOn ?? []) this.#named.add(item.replace(/^\^/, ""));
    }
  }

  /** A name of the root's would hide the members' duties of that name. */
  rootName(task: string): string {
    return [...this.useful].some((other) => kebab(other) === kebab(task)) ? `root:${task}` : task;
  }

  stepsOf(target: Target): string[] {
    const { dependsOn = [] } = configOf(target);
    const siblings = this.#siblingsOf(target).map((it) => this.#nameOf(it, target.owner));
    return [...new Set([...dependsOn.flatMap((item) => this.#stepsFor(item, target)), ...siblings])];
  }

  /**
   * Where a member lacks the script, turbo still runs what the task depends on. duty goes on to the same task of the
   * member's dependencies, so anything else takes a duty that only has steps.
   */
  needsStandIn(target: Target): boolean {
    if (scriptOf(target) !== undefined) return false;
    const steps = this.stepsOf(target);
    if (this.#named.has(`${target.owner.id}#${target.task}`)) return true;
    return steps.length === 0 ? this.#named.has(target.task) : steps.join() !== `^${target.task}`;
  }

  of(target: Target): OptionTexts {
    const { description, persistent, interactive, cache = true, env = [] } = configOf(target);
    const steps = this.stepsOf(target).map(quoted);
    const pre = steps.length > 0 && `[${steps.length > 1 ? `parallel(${steps.join(", ")})` : steps}]`;
    const head = { description: description && quoted(description), pre };
    if (scriptOf(target) === undefined) return head;
    const keys = interactive && { pty: "true", fallback: "false", inherit: pre && "false" };
    if (persistent) return { ...head, service: "true", ...keys };
    if (!cache || interactive) return { ...head, interactive: interactive && "true" };
    if (listOf(target, "outputs", this.packages).some((glob) => isOutside(glob.replace(/^!/, "")))) {
      this.note("they have outputs outside their own folders, so they are not cached", target.task);
      return head;
    }
    const { inputs, outputs, clean } = this.view.filesOf(target);
    const hasGlobalEnv = this.packages.json.env.length > 0;
    return {
      ...head,
      inputs: listText(inputs),
      outputs: outputs && listText(outputs),
      clean: clean && quoted(clean),
      inputEnv: env.length === 0 ? hasGlobalEnv && "inputEnv" : listText(env, hasGlobalEnv ? ["...inputEnv"] : []),
    };
  }

  #stepsFor(item: string, { owner, task }: Target): string[] {
    const { root } = this.packages;
    const isUseful = (it: Target) =>
      it.owner === root ? scriptOf(it) !== undefined || !!configOf(it).dependsOn?.length : this.useful.has(it.task);
    const reached = this.packages.reachedBy(item, owner).filter(isUseful);
    if (!item.startsWith("^")) {
      const from = item.includes("#") ? root : owner;
      return reached.filter((it) => it.owner !== owner || it.task !== task).map((it) => this.#nameOf(it, from));
    }
    if (owner !== root) return reached.length > 0 ? [item] : [];
    const used = ["dependencies", "devDependencies", "optionalDependencies"]
      .flatMap((field) => Object.keys(tableIn(root.source.packageJson, field)));
    return reached.filter((it) => used.includes(it.owner.id) && scriptOf(it)).map((it) => this.#nameOf(it, owner));
  }

  /** A service among the steps holds nothing up. Of two that name each other, only one can have the other as a step. */
  #siblingsOf(target: Target): Target[] {
    const named = (it: Target) => (configOf(it).with ?? []).flatMap((item) => this.packages.reachedBy(item, it.owner));
    const idOf = ({ owner, task }: Target) => `${owner.id}#${task}`;
    return named(target).filter((sibling) => {
      if (scriptOf(sibling) === undefined || idOf(sibling) === idOf(target)) return false;
      const isMutual = named(sibling).some((it) => idOf(it) === idOf(target));
      const fits = configOf(sibling).persistent && !(isMutual && idOf(sibling) < idOf(target));
      if (!fits) this.note("only a persistent task can run with another, and only one way round", idOf(sibling));
      return fits;
    });
  }

  #nameOf({ owner, task }: Target, from: TurboPackage): string {
    if (owner === this.packages.root) return this.rootName(task);
    return owner === from ? task : `${owner.name}.${task}`;
  }
}

function configOf({ owner, task }: Target): TaskConfig {
  return owner.tasks.get(task)!;
}
