// What a duty turns out to depend on while it runs: `ctx.invokedFrom`, and the duties that it runs from code. Those
// cannot be run to find out whether they have changed, since only the duty's code knows when and how to run them. So
// its record says what they depended on and what they left, in probes that can be repeated without them.
import { isWithin, relative, resolve } from "../core/path.ts";
import { outputsIn } from "../files/file_set.ts";
import { hashText } from "../files/hash.ts";
import { calledBy } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import type { Task } from "../plan/task.ts";
import type { Cache } from "../store/cache.ts";
import { digestOfGroups } from "../store/file_group.ts";
import type { DiscoveredFact } from "../store/record.ts";
import type { Outcome, Outcomes } from "./duty_result.ts";
import { textOfFacts } from "./fingerprint.ts";
import type { InputSources } from "./input_sources.ts";
import { impliedInputsOf, inputEnvOf, isInPackage } from "./js_tools/implied_inputs.ts";
import { digestOfInstall, notesOfUnlockedInstall } from "./js_tools/installed_packages.ts";
import type { MemberFiles } from "./member_files.ts";
import type { IncrementalSetup } from "./setup.ts";
import type { TaskFacts } from "./task_facts.ts";
import { globsIn, globsOf } from "./task_globs.ts";

type Probe =
  | { readonly kind: "install"; readonly note: string }
  | { readonly kind: "invokedFrom" | "project" }
  | {
    readonly kind: "inputs" | "outputs";
    readonly folder: string;
    readonly globs: readonly string[];
    readonly skipsNodeModules: boolean;
    /** The outputs, which `gitFiles` leaves out. */
    readonly outputs?: readonly string[];
  }
  | { readonly kind: "variables"; readonly inputEnv: readonly string[] }
  | { readonly kind: "settings" | "member"; readonly namespace: string };

export class DiscoveredFacts {
  constructor(
    private readonly setup: IncrementalSetup,
    private readonly cache: Cache,
    private readonly parts: {
      taskFacts: TaskFacts;
      memberFiles: MemberFiles;
      inputSources: InputSources;
      outcomes: Outcomes;
    },
  ) {}

  /** The discovered facts of a run that has ended with the encoded `value`, or why they cannot be known. */
  async of(run: Journal, value: string | undefined): Promise<{ discovered: DiscoveredFact[] } | { doubt: string }> {
    const called = calledBy(run);
    const discovered: DiscoveredFact[] = [];
    if ([run, ...called].some((it) => it.last("read invokedFrom"))) {
      discovered.push(await this.#fact("the folder that duty was started in", { kind: "invokedFrom" }));
    }
    const namesProject = value?.includes(JSON.stringify(this.cache.root).slice(1, -1));
    if (namesProject) discovered.push(await this.#fact("the project's folder", { kind: "project" }));
    for (const note of isInPackage(run.task) ? notesOfUnlockedInstall(run.task.folder, this.cache.root) : []) {
      const probe: Probe = { kind: "install", note: relative(this.cache.root, note) };
      discovered.push(await this.#fact("the installed packages", probe));
    }
    for (const other of called) {
      const { name, duty, namespace } = other.task;
      const outcome = this.parts.outcomes.get(other);
      if (duty.isIncremental && !outcome) return { doubt: `${name}, which it ran, left no result to trust` };
      discovered.push(await this.#fact(`the settings of ${name}`, { kind: "settings", namespace: namespace.fullName }));
      if (outcome) discovered.push(...await this.#factsOf(other.task, outcome));
    }
    return {
      discovered: [...new Map(discovered.map((fact) => [JSON.stringify([fact.probe, fact.digest]), fact])).values()],
    };
  }

  /** A probe comes from stored state, and may be anything. */
  async recheck(probe: unknown): Promise<string | undefined> {
    return await this.#digestFor(probe as Probe).catch(() => undefined);
  }

  async #factsOf(task: Task, outcome: Outcome): Promise<DiscoveredFact[]> {
    const { name, member, namespace } = task;
    const folder = relative(this.cache.root, task.folder);
    const files = (["inputs", "outputs"] as const).map((kind): DiscoveredFact => {
      const { texts: globs, options: { skipsNodeModules = false } } = globsOf(task, kind).globs;
      const probe: Probe = { kind, folder, globs, skipsNodeModules, outputs: task.outputs };
      return { name: `the ${kind} of ${name}`, probe, digest: outcome[kind] };
    });
    const variables = await this.#fact(`the variables of ${name}`, { kind: "variables", inputEnv: inputEnvOf(task) });
    const globs = impliedInputsOf(task, this.setup.projectFiles);
    if (globs.length > 0) {
      files.push(
        await this.#fact(`what the tools of ${name} read`, { kind: "inputs", folder, globs, skipsNodeModules: true }),
      );
    }
    const ofMember = member &&
      await this.#fact(`what ${member.name} depends on`, { kind: "member", namespace: namespace.fullName });
    return [...files, variables, ...ofMember ? [ofMember] : [], ...outcome.success.discovered];
  }

  async #fact(name: string, probe: Probe): Promise<DiscoveredFact> {
    return { name, probe, digest: await this.#digestFor(probe) };
  }

  async #digestFor(probe: Probe): Promise<string> {
    const { setup, cache, parts: { taskFacts, memberFiles, inputSources } } = this;
    const namespaceNamed = (name: string) => setup.registry.namespaces.find(({ fullName }) => fullName === name)!;
    switch (probe.kind) {
      case "invokedFrom":
        return hashText(relative(cache.root, setup.invokedFrom));
      case "install":
        return digestOfInstall(resolve(cache.root, probe.note));
      case "project":
        return hashText(cache.root);
      case "variables":
        return hashText(textOfFacts(taskFacts.variables(probe.inputEnv)));
      case "settings": {
        const config = setup.configOf(namespaceNamed(probe.namespace));
        return taskFacts.settings(config, config.run, cache.root, cache.root);
      }
      case "member": {
        const member = namespaceNamed(probe.namespace).member!;
        const groups = Object.values(memberFiles.groupsOf(member, [])).flat();
        const own = await memberFiles.factsOf(member);
        return hashText(textOfFacts(own) + await digestOfGroups(groups));
      }
      case "inputs":
      case "outputs": {
        const declared = globsIn(resolve(cache.root, probe.folder), probe.globs, probe.skipsNodeModules, probe.kind);
        if (!isWithin(declared.folder, cache.root)) throw new Error("the probe leads out of the project");
        setup.onMoreFiles?.([{ folder: declared.folder, [probe.kind]: probe.globs }]);
        const outputs = globsIn(declared.folder, probe.outputs ?? [], probe.skipsNodeModules, "outputs");
        const source = () => probe.kind === "inputs" ? inputSources.of(declared, outputs) : outputsIn(declared);
        return await cache.group(probe.kind, source, JSON.stringify(probe)).digest();
      }
    }
  }
}
