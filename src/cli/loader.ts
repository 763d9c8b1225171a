import { attempt, Exit } from "../core/error.ts";
import { dirname, shorten } from "../core/path.ts";
import { setVariables } from "../core/variables.ts";
import { handOverIfNeeded } from "../runtime/choose_runtime.ts";
import { ownCommand } from "../runtime/own_command.ts";
import { asParent } from "../runtime/parent.ts";
import { locateDutyfile, type Location } from "../load/locate.ts";
import { loadProject, type Project } from "../load/project.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Options } from "./flags/flag_types.ts";

/** The program that is running. */
export interface ProgramIdentity {
  readonly name: string;
  readonly version: string;
  /** Its own duties. Without them it looks for a dutyfile. */
  readonly duties?: object;
}

/** Gets a project loaded: in this process, or else by leaving the whole run to another and throwing its `Exit`. */
export class Loader {
  /** The folder and the variables that the user started the program with. */
  readonly start: { cwd: string; env: Record<string, string> } = { cwd: Deno.cwd(), env: Deno.env.toObject() };
  readonly #warn = (message: string) => this.reporter.noticeOnce(message);

  constructor(
    private readonly self: ProgramIdentity,
    private readonly argv: readonly string[],
    private readonly reporter: Reporter,
  ) {}

  locate(options: Options): Location | { duties: object } {
    return this.self.duties ? { duties: this.self.duties } : locateDutyfile(options, this.start.cwd);
  }

  /** The same, or nothing where there is no dutyfile. */
  find(options: Options): Location | { duties: object } | undefined {
    return attempt(() => this.locate(options));
  }

  async load(options: Options): Promise<Project> {
    // git gives GIT_EXEC_PATH to all that it starts. Without it, GIT_DIR is the user's own choice.
    if (this.start.env.GIT_DIR && this.start.env.GIT_EXEC_PATH) {
      (await import("../workspace/git/hook_variables.ts")).dropHookLocation(this.start.cwd);
    }
    const project = await this.#loadNearest(options);
    for (const value of project.credentials) if (value) this.reporter.hideSecret(value, { isWithheld: true });
    return project;
  }

  async #loadNearest(options: Options): Promise<Project> {
    const place = this.locate(options);
    if (!("file" in place)) return await loadProject(this.self.name, place, { ...options, warn: this.#warn });
    const { passedOver, enclosing = [] } = place;
    if (!passedOver) return await this.#loadDutyfile(place, options);
    const { findEnclosing } = await import("../workspace/enclosing.ts");
    const nearest = { file: passedOver, workdir: dirname(passedOver) };
    const file = await findEnclosing(nearest.workdir, enclosing);
    if (!file) return await this.#loadDutyfile(nearest, options);

    const project = await this.#loadDutyfile({ file, workdir: dirname(file) }, options).catch((error) => {
      if (!(error instanceof Exit)) this.reporter.warn(`in the workspace of ${file}:`);
      throw error;
    });
    const members = project.registry.members;
    if (members.some(({ folder }) => folder === nearest.workdir)) return project;
    return await this.restart([`--collection=${shorten(passedOver, nearest.workdir)}`, ...this.argv]);
  }

  async #loadDutyfile(place: Location, options: Options): Promise<Project> {
    const program = { ...this.self, args: this.argv, start: this.start };
    const handOver = (...members: string[]) => handOverIfNeeded([place.file, ...members], program, this.reporter);
    await handOver();
    const beforeImport = async (members: readonly string[]) => {
      if (members.length > 0) await handOver(...members);
    };
    return await loadProject(this.self.name, place, { ...options, beforeImport, warn: this.#warn });
  }

  /** Has a new process do the run with other arguments. Modules that this one has imported cannot be unloaded. */
  async restart(args: readonly string[]): Promise<never> {
    const { Relay } = await import("../signals/relay.ts");
    this.restoreVariables();
    throw new Exit(await new Relay().run([...ownCommand(), ...args], asParent(), this.start.cwd));
  }

  /** Undoes what loading has done to the environment. */
  restoreVariables(): void {
    setVariables(this.start.env);
  }
}
