import { Exit } from "../../core/error.ts";
import { ignore } from "../../core/wait.ts";
import { Names } from "../../plan/names.ts";
import type { Project } from "../../load/project.ts";
import type { Reporter } from "../../report/reporter.ts";
import type { NameScope } from "../completion/candidates.ts";
import { completeLine, completeWords } from "../completion/complete.ts";
import type { Flag, Options, Shell } from "../flags/flag_types.ts";
import { helpFor, programHelp } from "./help.ts";
import { formatList, formatShortList } from "./list.ts";
import type { Loader, ProgramIdentity } from "../loader.ts";
import { homeNamespace, listedMembers } from "../members.ts";
import type { CommandLine } from "../run_duties.ts";

/** The flags that print something and run no duty. Each method returns the exit code. */
export class Info {
  constructor(
    private readonly self: ProgramIdentity,
    private readonly flags: readonly Flag[],
    private readonly loader: Loader,
    private readonly reporter: Reporter,
  ) {}

  /** What works without a dutyfile. */
  async aboutProgram(options: Options, words: readonly string[]): Promise<number> {
    const { name, version } = this.self;
    if (options.version) return this.#print(`${name} ${version}`);
    if (options.init) return this.#print(await (await import("../init/init.ts")).init(options));
    if (options.help === "" && words.length === 0) return await this.#help(options);
    if (options.complete !== undefined) return this.#print(await this.#complete(options.complete, words));
    if (options.completionScript !== undefined) {
      return this.#print(
        (await import("../completion/completion_scripts.ts")).completionScript(options.completionScript, name),
      );
    }
    const place = this.loader.find(options);
    return this.#print((await import("./debug.ts")).debugInfo(name, place && "file" in place ? place : undefined));
  }

  /** The list, a log, or the help of the duties that are named. */
  async aboutDuties(line: CommandLine, options: Options, words: readonly string[]): Promise<number> {
    const { project: { registry }, home, choice } = line;
    const { list, listFormat, listDepth, log, help = "" } = options;
    const { style } = this.reporter;
    if (list !== undefined || listFormat || listDepth) {
      const namespace = list || words[0];
      const shown = namespace ? choice?.members : listedMembers(home, choice);
      return this.#print(formatList(registry, { ...options, list: namespace }, style, shown));
    }
    if (log !== undefined) {
      const stored = await import("./stored.ts");
      const names = new Names(registry, choice?.members);
      for (const name of [log, ...words]) {
        stored.printLogs(name, names.get(name, home).entries, registry.folder, this.reporter);
      }
      return 0;
    }
    const lookup = { names: new Names(registry), home };
    return this.#print(
      [help, ...words].filter(Boolean).map((name) => helpFor(name, this.self.name, lookup, style)).join("\n\n"),
    );
  }

  /** Beside a run, which may be for a script, it says nothing on stdout. */
  async clearCache({ registry }: Project, { isAlone }: { isAlone: boolean }): Promise<number> {
    const words = (await import("./stored.ts")).clearCache(registry.folder);
    if (isAlone) return this.#print(words);
    this.reporter.aside(words);
    return 0;
  }

  /** For a command line that names no duty, where there is no default. */
  noDuty({ project, home, choice }: CommandLine): number {
    const { registry } = project;
    const { style } = this.reporter;
    if (!registry.root.workspace) this.#print(this.#overview(project));
    else {
      const shown = listedMembers(home, choice);
      const list = shown ? formatList(registry, {}, style, shown) : formatShortList(registry, style);
      const more = `${this.self.name} --list has each member's duties, and ${this.self.name} --help the flags.`;
      this.#print(`${style.bold("Duties:")}\n${list}\n\n${more}`);
    }
    return 1;
  }

  async #help(options: Options): Promise<number> {
    const [outcome] = await Promise.allSettled([this.loader.find(options) && this.loader.load(options)]);
    if (outcome.status === "fulfilled") return this.#print(this.#overview(outcome.value));
    if (outcome.reason instanceof Exit) throw outcome.reason; // Another process has answered.
    this.#print(this.#overview());
    this.reporter.error(outcome.reason);
    return 0;
  }

  #overview(project?: Project): string {
    const { style } = this.reporter;
    const duties = project && `${style.bold("Duties:")}\n${formatList(project.registry, {}, style)}`;
    return [programHelp(this.self.name, this.flags, style), duties].filter(Boolean).join("\n\n");
  }

  async #complete(shell: string, words: readonly string[]): Promise<string> {
    // What a dutyfile prints as it loads would become candidates.
    Object.assign(console, { log: ignore, info: ignore });
    let loading: Promise<Project> | undefined;
    const load = async (options: Options): Promise<NameScope> => {
      loading ??= this.loader.load(options);
      const { registry } = await loading;
      return { names: new Names(registry), home: homeNamespace(registry, options, this.loader.start.cwd) };
    };
    const line = Deno.env.get("DUTY_COMPLETE_LINE") ?? "";
    const lines = shell
      ? completeLine(shell as Shell, line, this.flags, load)
      : completeWords(words, this.self.name, this.flags, load);
    return (await lines).join("\n");
  }

  #print(text: string): number {
    if (text) this.reporter.print(text);
    return 0;
  }
}
