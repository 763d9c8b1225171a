// One file that stands for the checks of a whole plan. It is written when they have all said "up to date", and has
// all that they looked at. While that is unchanged they would say so again. It may be lost at any time.
import { digest } from "../core/digest.ts";
import { linkInfo, resolve } from "../core/path.ts";
import { ignore } from "../core/wait.ts";
import type { Journal } from "../journal/journal.ts";
import type { Task } from "../plan/task.ts";
import { gitBytes } from "../workspace/git/git.ts";
import { type Observations, stillHold } from "./observations.ts";
import { Observer } from "./observer.ts";
import { planKeyOf, type PlanSetting } from "./plan_key.ts";

interface Stored extends Omit<Observations, "rows"> {
  readonly key: string;
  readonly git: readonly (readonly [cwd: string, args: readonly string[], digest: string])[];
  /** The seconds that each task's skip saves, in the order of the plan. */
  readonly saved: readonly number[];
  readonly rows: string;
}

export class PlanStamp {
  /** Set if the stamp holds. */
  #saved?: Map<Task, number>;
  #observer?: Observer;

  private constructor(
    private readonly state: string,
    private readonly name: string,
    private readonly key: string,
    private readonly tasks: readonly Task[],
  ) {}

  /** Nothing for a plan that can have none. If it does not hold, the checks that follow are observed. */
  static async open(plan: PlanSetting): Promise<PlanStamp | undefined> {
    const state = resolve(plan.registry.folder, ".duty");
    const key = linkInfo(state)?.isDirectory && planKeyOf(plan);
    if (!key) return undefined;
    const names = plan.requests.map(({ task }) => task.name);
    const [name, digestOfKey] = await Promise.all([digest(`${names} ${plan.tasks.size}`), digest(key)]);
    const stamp = new PlanStamp(state, name, digestOfKey, [...plan.tasks]);
    await stamp.#check().catch(ignore);
    if (!stamp.#saved) stamp.#observer = new Observer(state);
    return stamp;
  }

  get holds(): boolean {
    return this.#saved !== undefined;
  }

  savedBy(task: Task): number | undefined {
    return this.#saved?.get(task);
  }

  /** Call before anything but a check happens. */
  abandon(): void {
    this.#observer?.[Symbol.dispose]();
    this.#observer = undefined;
  }

  /** Writes it, if the plan has run to its end with nothing to do and nothing to say. */
  async close(journals: readonly Journal[]): Promise<void> {
    const { observations, gitAnswers = [] } = this.#observer ?? {};
    this.abandon();
    const isIdle = (run: Journal) =>
      run.last("ended")?.outcome === (run.task.duty.isIncremental ? "up-to-date" : "ran");
    const saved = new Map(journals.map((run) => [run.task, run.last("skip")?.saved ?? 0]));
    if (!observations || saved.size !== this.tasks.length) return;
    if (!journals.every((run) => isIdle(run) && !run.last("warning"))) return;
    await this.#write(observations, gitAnswers, this.tasks.map((task) => saved.get(task)!)).catch(ignore);
  }

  async #check(): Promise<void> {
    const stored: Stored = JSON.parse(Deno.readTextFileSync(this.#path));
    // Records that cannot be written are not trusted, and nor is this. A stamp that fails is not tried again.
    const aside = `${this.#path}.${Deno.pid}`;
    Deno.renameSync(this.#path, aside);
    using doomed = new DisposableStack();
    doomed.defer(() => Deno.removeSync(aside));
    if (stored.key !== this.key || stored.saved.length !== this.tasks.length) return;
    // git works on another core meanwhile.
    const lists = Promise.all(stored.git.map(async ([cwd, args, was]) => {
      return args[0] === "ls-files" && await digest(await gitBytes(cwd, args)) === was;
    })).catch(() => [false]);
    const rows = new Float64Array(Uint8Array.fromBase64(stored.rows).buffer);
    if (!stillHold({ ...stored, rows }) || (await lists).includes(false)) return;
    doomed.move();
    Deno.renameSync(aside, this.#path);
    this.#saved = new Map(this.tasks.map((task, i) => [task, Number(stored.saved[i])]));
  }

  async #write(observations: Observations, answers: Observer["gitAnswers"], saved: number[]): Promise<void> {
    const git = await Promise.all(answers.map(async ({ cwd, args, output }) => {
      return [cwd, args, await digest(await output)] as const;
    }));
    const rows = new Uint8Array(observations.rows.buffer).toBase64();
    const { State } = await import("../store/state.ts");
    const state = new State(resolve(this.state, ".."));
    const stored: Stored = { ...observations, key: this.key, git, saved, rows };
    state.write("groups", `${this.name}.stamp`, JSON.stringify(stored));
    state.releaseDrafts();
  }

  get #path(): string {
    return resolve(this.state, "v1", "groups", `${this.name}.stamp`);
  }
}
