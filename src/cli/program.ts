import { DutyError, Exit, exitCodeOf } from "../core/error.ts";
import { VARIABLES } from "../core/meta.ts";
import { resolve, toFileUrl } from "../core/path.ts";
import { show } from "../core/shape.ts";
import { ignore } from "../core/wait.ts";
import { UnknownDuty } from "../define/registry.ts";
import type { CallHooks } from "../execute/call_hooks.ts";
import type { EventFile } from "../journal/events/event_file.ts";
import { Names } from "../plan/names.ts";
import { hideAllSecrets } from "../execute/preflight.ts";
import { checkDenoVersion } from "../runtime/deno_version.ts";
import type { Project } from "../load/project.ts";
import { Reporter } from "../report/reporter.ts";
import { declareProgram } from "../signals/receiver.ts";
import type { Info } from "./info/info.ts";
import { type NamedDuty, parseCalls } from "./calls.ts";
import { type Flag, type Options, UsageError } from "./flags/flag_types.ts";
import { FLAGS } from "./flags/flags.ts";
import { parseGlobalFlags } from "./flags/global_flags.ts";
import { type LoadProblem, type SplitArguments, withLateFlags, withLoadingFlagFirst } from "./flags/late_flags.ts";
import { Loader, type ProgramIdentity } from "./loader.ts";
import { chosenMembers, homeNamespace } from "./members.ts";
import { type CommandLine, runDuties, withImpliedCalls } from "./run_duties.ts";

/** One run of the program, from its arguments to its exit code. What a plain run does not need is loaded on demand. */
export class Program {
  readonly #flags: readonly Flag[];
  readonly #reporter: Reporter;
  readonly #loader: Loader;
  readonly #watchLink = Deno.env.get(VARIABLES.watchLink);
  #isWatcher = false;
  #project?: Promise<Project>;
  /** The format of the reports, once it is clear that duties are to run. */
  #fmt?: string;
  #events?: EventFile;

  constructor(
    private readonly self: ProgramIdentity & { executor?: new (duties: object) => CallHooks },
    private readonly argv: readonly string[],
  ) {
    this.#flags = FLAGS.filter(({ needsDutyfile }) => !(needsDutyfile && self.duties));
    this.#reporter = new Reporter(self.name);
    this.#loader = new Loader(self, argv, this.#reporter);
  }

  async run(): Promise<number> {
    let code: number;
    try {
      checkDenoVersion();
      await this.#reporter.prepare();
      code = await this.#dispatch(this.argv);
    } catch (error) {
      await this.#project?.then((project) => hideAllSecrets(project, this.#reporter)).catch(ignore);
      this.#reporter.error(error);
      code = exitCodeOf(error);
      // Another process has done the run, and its reporting.
      if (error instanceof Exit) this.#fmt = this.#events = undefined;
      else if (!this.#isWatcher) this.#events ??= await this.#replaceOldEvents().catch(() => undefined);
    }
    code = await this.#reporter.close(code, this.#fmt);
    try {
      await this.#events?.end(code);
      return code;
    } catch (error) {
      this.#reporter.error(error);
      return await this.#reporter.close(code || 1);
    }
  }

  async #dispatch(argv: readonly string[]): Promise<number> {
    const [options, words] = parseGlobalFlags(argv, this.#flags);
    if (isAboutProgram(options, words)) return await (await this.#info()).aboutProgram(options, words);
    if (options.watch && !this.#watchLink) return await this.#watch(options);
    if (isAboutDuties(options)) {
      return (await this.#info()).aboutDuties(await this.#commandLine(options), options, words);
    }

    this.#fmt = options.graph === undefined ? options.run?.fmt : undefined;
    // Before the dutyfile can fail to load, or the file would go on to tell of an earlier run.
    this.#events ??= await this.#openEvents(options);
    const split = { front: argv.slice(0, argv.length - words.length), words };
    const calls = await this.#parse(options, split);
    const again = withLateFlags(split, calls);
    if (!again) return await this.#run(calls, await this.#commandLine(options));
    // A program with duties of its own has imported them before any flag, so a new process would gain it nothing.
    if (again.bearsOnLoading && !this.self.duties) await this.#loader.restart(again.argv);
    if (again.bearsOnLoading) {
      this.#project = undefined;
      this.#loader.restoreVariables();
    }
    return await this.#dispatch(again.argv);
  }

  async #parse(options: Options, split: SplitArguments): Promise<NamedDuty[]> {
    const restartIfFlagHelps = async (problem: LoadProblem) => {
      const argv = !this.self.duties && withLoadingFlagFirst(split, problem);
      if (argv) await this.#loader.restart(argv);
    };
    const { registry } = await this.#load(options).catch(async (error) => {
      if (!(error instanceof Exit)) {
        await restartIfFlagHelps(this.#loader.find(options) ? "broken dutyfile" : "no dutyfile");
      }
      throw error;
    });
    const names = new Names(registry);
    const home = homeNamespace(registry, options, this.#loader.start.cwd);
    const [first] = split.words;
    const isUnknown = first !== undefined && first !== "--" && !names.find(first, home);
    if (isUnknown) await restartIfFlagHelps("unknown name");
    if (isUnknown && split.front.at(-1) === "--affected" && split.words.length > 1) {
      throw new DutyError(
        `unknown duty ${show(first)}. To compare with that branch or commit, write --affected=${first}`,
      );
    }
    try {
      return parseCalls(split.words, names, home);
    } catch (error) {
      if (!(error instanceof UnknownDuty)) throw error;
      throw (await import("./info/pointers.ts")).withPointer(error, split.words, { names, home }, this.self.name);
    }
  }

  async #run(named: readonly NamedDuty[], line: CommandLine): Promise<number> {
    const { project, options } = line;
    if (options.clearCache && !options.run?.dry) {
      const isAlone = named.length === 0 && !options.choose;
      await (await this.#info()).clearCache(project, { isAlone });
      if (isAlone) return 0;
    }
    const calls = await withImpliedCalls(named, line);
    const asking = calls.filter(({ parsed }) => parsed.options.help !== undefined).map(({ fullName }) => fullName);
    this.#fmt = undefined;
    if (calls.length === 0) return (await this.#info()).noDuty(line);
    if (asking.length > 0) return (await this.#info()).aboutDuties(line, { help: "" }, asking);

    const layers = [options, calls.at(-1)!.parsed.options, project.settings.configOf(project.registry.root)];
    if (options.graph === undefined) this.#fmt = layers.map(({ run }) => run?.fmt).find(Boolean);
    declareProgram();
    this.#events?.start();
    // The dutyfile's top level may have set a code, too.
    return await runDuties(calls, { ...line, listeners: this.#events && [this.#events.listener] }) || Deno.exitCode;
  }

  async #commandLine(options: Options): Promise<CommandLine> {
    const project = await this.#configure(await this.#load(options), options);
    const invokedFrom = this.#loader.start.cwd;
    const reporter = this.#reporter;
    const home = homeNamespace(project.registry, options, invokedFrom);
    const choice = await chosenMembers(project, options, { invokedFrom, reporter });
    const hooks = this.self.executor && new this.self.executor(project.duties);
    return { project, options, invokedFrom, reporter, home, choice, hooks, watchLink: this.#watchLink };
  }

  #load(options: Options): Promise<Project> {
    return this.#project ??= this.#loader.load(options).finally(() => Deno.env.delete(VARIABLES.watchLink));
  }

  /** Adds the settings that flags give, which may have been found only after the project was loaded. */
  async #configure(loaded: Project, { assignments, askSudoPassword, debug }: Options): Promise<Project> {
    const password = askSudoPassword ? [await (await import("./sudo_prompt.ts")).askSudoPassword()] : [];
    const isChanged = assignments || askSudoPassword;
    const project = isChanged ? { ...loaded, settings: loaded.settings.with(password, assignments) } : loaded;
    if (isChanged) project.settings.check(project.registry.namespaces);
    if (debug) {
      for (const line of (await import("./info/debug.ts")).explainSettings(project)) {
        this.#reporter.warn(`debug: ${line}`);
      }
    }
    return project;
  }

  async #openEvents({ events }: Options): Promise<EventFile | undefined> {
    if (events === undefined) return undefined;
    const { EventFile } = await import("../journal/events/event_file.ts");
    return new EventFile(resolve(this.#loader.start.cwd, events), this.#reporter, { append: !!this.#watchLink });
  }

  /** For a command line that cannot be read. Its `--events` may be a duty's own, so no other kind of file is touched. */
  async #replaceOldEvents(): Promise<EventFile | undefined> {
    const words = this.argv.slice(0, this.argv.includes("--") ? this.argv.indexOf("--") : undefined);
    const events = /(?:^|\0)--events[=\0]([^\0]+)/.exec(words.join("\0"))?.[1];
    if (events === undefined) return undefined;
    const { holdsEvents } = await import("../journal/events/event_file.ts");
    return holdsEvents(resolve(this.#loader.start.cwd, events)) ? await this.#openEvents({ events }) : undefined;
  }

  async #watch(options: Options): Promise<number> {
    if (options.clearCache) throw new UsageError("--clear-cache cannot go with --watch. Run it first");
    if (options.audit) throw new UsageError("--audit cannot go with --watch, as it reports when a run has ended");
    this.#isWatcher = true;
    if (!await this.#openEvents(options)) await this.#replaceOldEvents();
    const { Watcher } = await import("../watch/watcher.ts");
    const place = this.#loader.locate(options);
    const { cwd } = this.#loader.start;
    const project = "file" in place
      ? { root: place.workdir, source: toFileUrl(place.file).href }
      : { root: cwd, source: Deno.mainModule };
    return await new Watcher({ program: this.self.name, args: Deno.args, cwd }, project, this.#reporter).watch();
  }

  async #info(): Promise<Info> {
    const { Info } = await import("./info/info.ts");
    return new Info(this.self, this.#flags, this.#loader, this.#reporter);
  }
}

function isAboutProgram(options: Options, words: readonly string[]): boolean {
  const { version, init, debugInfo, help, complete, completionScript } = options;
  const asksForHelp = help === "" && words.length === 0;
  return version || init || debugInfo || asksForHelp || complete !== undefined || completionScript !== undefined;
}

function isAboutDuties({ list, listFormat, listDepth, log, help }: Options): boolean {
  return [list, listFormat, listDepth, log, help].some((value) => value !== undefined);
}
