import type { RunOptions } from "../command/options.ts";
import { MANIFEST_NAMES } from "../core/meta.ts";
import { byName } from "../core/names.ts";
import { join } from "../core/path.ts";
import { FileSet, inputsIn, outputsIn } from "../files/file_set.ts";
import { preciousFiles } from "../files/precious_files.ts";
import { hasKeptService, upstreamOf, wasSkipped } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import { idOf } from "../plan/effective_settings.ts";
import { recipeOf } from "../plan/recipe.ts";
import type { Task } from "../plan/task.ts";
import type { Cache } from "../store/cache.ts";
import { DutyRecord } from "../store/record.ts";
import { type Code, CodeFacts } from "./code_facts.ts";
import { DiscoveredFacts } from "./discovered_facts.ts";
import type { DutyDescription } from "./duty_description.ts";
import { DutyResult, type Outcome, type Outcomes } from "./duty_result.ts";
import { envFilesOf } from "./env_facts.ts";
import { InputSources } from "./input_sources.ts";
import { impliedInputsOf } from "./js_tools/implied_inputs.ts";
import { MemberFiles } from "./member_files.ts";
import type { IncrementalSetup } from "./setup.ts";
import { TaskFacts } from "./task_facts.ts";
import { globsIn, globsOf } from "./task_globs.ts";
import type { PendingRun } from "./verdict.ts";

const IMPLIED = "what its tools read";
/** Those that duty has read count by their variables. */
const ENV_FILE = /\.env\b[^\\/]*$/;

/** Describes task runs in the cache's terms. */
export class DutyDescriber {
  readonly discoveredFacts: DiscoveredFacts;
  readonly #outcomes: Outcomes = new WeakMap();
  readonly #code: CodeFacts;
  readonly #taskFacts: TaskFacts;
  readonly #memberFiles: MemberFiles;
  readonly #inputSources: InputSources;
  #hasHinted = false;

  constructor(private readonly setup: IncrementalSetup, private readonly cache: Cache) {
    this.#code = new CodeFacts(cache.root);
    this.#taskFacts = new TaskFacts(cache.root, setup.envFileVariables ?? [], setup.activity);
    this.#memberFiles = new MemberFiles(cache, setup.activity);
    this.#inputSources = new InputSources(setup, this.#memberFiles);
    const parts = {
      taskFacts: this.#taskFacts,
      memberFiles: this.#memberFiles,
      inputSources: this.#inputSources,
      outcomes: this.#outcomes,
    };
    this.discoveredFacts = new DiscoveredFacts(setup, cache, parts);
  }

  /** With a `doubt`, the description lacks something that the duty depends on. */
  describe({ journal, context }: PendingRun, options: RunOptions): { description: DutyDescription; doubt?: string } {
    const { task } = journal;
    const { member, duty: { options: { clean = false, restore = true } } } = task;
    const code = this.#codeOf(task, options);
    const before = upstreamOf(journal);
    const trusted = before.filter((run) => this.#outcomes.has(run)).map(({ task }) => task);
    const [inputs, outputs] = [globsOf(task, "inputs"), globsOf(task, "outputs")];
    const description: DutyDescription = {
      id: recordIdOf(task),
      inputs,
      outputs,
      inputSource: this.#inputSources.of(inputs, outputs, (folder) => this.#hintAtNodeModules(task, folder)),
      facts: {
        ...this.#taskFacts.of(journal, options, context.folder.path),
        ...code.facts,
      },
      passedOn: async () => member ? await this.#memberFiles.factsOf(member, task) : {},
      packageChange: (earlier, now) => member && this.#memberFiles.packages.changeBetween(member, earlier, now),
      filesBehind: () => ({
        facts: [...code.paths, ...this.setup.projectFiles?.filter((path) => ENV_FILE.test(path)) ?? []],
        passedOn: (member ? [...member.manifests, ...envFilesOf(member, this.cache.root, task)] : [])
          .map((path) => join(this.cache.root, path)).concat(member?.workspace.lockFiles ?? []),
      }),
      groups: { ...member && this.#memberFiles.groupsOf(member, trusted), ...this.#impliedGroupOf(task) },
      // Those that ran side by side are in the order in which they happened to end.
      upstream: before.map((run) => ({ name: run.task.name, result: this.#resultOf(run) })).sort(byName),
      tracesCauses: member !== undefined,
      clean: clean === true,
      adopts: clean === "own",
      restore,
      isPrecious: this.preciousTo(task),
      recheck: (probe) => this.discoveredFacts.recheck(probe),
    };
    const untrusted = before.find((run) => !wasSkipped(run) && !this.#outcomes.has(run))?.task.name;
    const doubts = [
      task.id === undefined && "it is not exported, so no record can be kept for it",
      code.doubt,
      task.args.key === undefined && "its arguments are not plain data",
      hasKeptService(journal) && "a service before it was left up, and its steps did not run",
      options.inStream && "its input is a stream",
      untrusted && `${untrusted} left no result to trust`,
    ];
    return { description, doubt: doubts.find((doubt) => typeof doubt === "string") };
  }

  /** Makes what a duty has come to known to those after it. */
  publish(journal: Journal, outcome: Outcome): void {
    this.#outcomes.set(journal, outcome);
  }

  /** Whether the run rests on work that no restore would redo. */
  isUnrestorable(journal: Journal): boolean {
    return journal.task.duty.options.restore === false || !!this.#outcomes.get(journal)?.success.isUnrestorable;
  }

  /** Tells whether `clean` must leave a file alone: the duty's inputs, its code, its settings and the manifests. */
  preciousTo(task: Task): (path: string) => boolean {
    if (!task.duty.options.clean) return () => false;
    let isPrecious: ((path: string) => boolean) | undefined;
    return (path) => {
      isPrecious ??= preciousFiles(globsOf(task, "inputs"), this.#filesReadFor(task));
      return isPrecious(path);
    };
  }

  /** Most duties have none of these files outside their own inputs, and are spared a group's state. */
  #impliedGroupOf(task: Task): DutyDescription["groups"] {
    const globs = impliedInputsOf(task, this.setup.projectFiles);
    const source = inputsIn(globsIn(task.folder, globs, true, "inputs"));
    if (globs.length === 0 || source.find(this.cache.view.listings).byPath.size === 0) return {};
    const key = JSON.stringify([this.cache.show(task.folder, "."), globs]);
    return { [IMPLIED]: [this.cache.group(IMPLIED, () => source, key)] };
  }

  #filesReadFor(task: Task): string[] {
    const manifests = [task.folder, this.cache.root].flatMap((it) => MANIFEST_NAMES.map((name) => join(it, name)));
    const code = this.#dutyfilesOf(task).flatMap((url) => [...this.#code.of(url).paths]);
    return [...manifests, ...this.setup.projectFiles ?? [], ...code];
  }

  #codeOf(task: Task, { runner, watchers }: RunOptions): Code {
    const inheritsCode = watchers?.length || (runner && idOf(runner) === undefined);
    const recipe = inheritsCode ? undefined : recipeOf(task);
    if (recipe !== undefined) return { facts: { "its commands": this.#taskFacts.digest(recipe) }, paths: new Set() };
    const dutyfiles = this.#dutyfilesOf(task).map((url) => this.#code.of(url));
    const facts = Object.assign({}, ...dutyfiles.map(({ facts }) => facts));
    const paths = dutyfiles.map(({ paths }) => paths).reduce((all, more) => all.union(more));
    return { facts, paths, doubt: dutyfiles.find(({ doubt }) => doubt)?.doubt };
  }

  #dutyfilesOf({ member }: Task): string[] {
    return member?.dutyfile ? [this.setup.source, member.dutyfile] : [this.setup.source];
  }

  /** Of a duty that did not run to a result, there are still the outputs that are lying there. */
  #resultOf(run: Journal): DutyResult {
    const known = this.#outcomes.get(run)?.result;
    if (known) return known;
    const declared = globsOf(run.task, "outputs");
    const earlier = new DutyRecord(this.cache.state, recordIdOf(run.task)).last?.outputs;
    const outputs = new FileSet(this.cache.view, outputsIn(declared), earlier);
    return new DutyResult(declared, outputs, { fingerprint: "", lineage: "skipped", isStamp: false });
  }

  #hintAtNodeModules({ name, inputs, folder }: Task, found: string): void {
    if (this.#hasHinted || inputs?.some((glob) => !glob.startsWith("!") && glob.includes("node_modules"))) return;
    this.#hasHinted = true;
    const advice = 'To leave it out, end them with "!**/node_modules"';
    this.setup.supervisor.reporter.warn(
      `hint: ${name}: its inputs search ${this.cache.show(folder, found)}, which is large. ${advice}`,
    );
  }
}

/** Arguments that lead to other files get a record of their own, so that they do not outdate each other. */
export function recordIdOf({ id, name, duty: { options }, inputs, outputs }: Task): string {
  const declared = outputs ? options.outputs : options.inputs;
  return typeof declared === "function" ? `${id ?? name} ${JSON.stringify(outputs ?? inputs)}` : id ?? name;
}
