import type { ReportOptions } from "../report/report.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Task } from "../plan/task.ts";

/** Reports the duties that did not need to run. A workspace has many, so there they are summed up at the end. */
export class Skips {
  readonly #ofMembers: { name: string; how: string; options: ReportOptions }[] = [];

  constructor(private readonly reporter: Reporter) {}

  async report(text: string, options: ReportOptions): Promise<void> {
    await this.reporter.prepare(options.fmt);
    const owner = text.startsWith(`${options.owner}:`) ? undefined : options.owner;
    this.reporter.passed({ ...options, owner, title: undefined, number: undefined }, text, "skipped");
  }

  /** `how` is `up to date`, `restored` or the like. */
  async reportCached({ name, member }: Task, how: string, options: ReportOptions): Promise<void> {
    const isForPeople = (options.fmt ?? "pretty") === "pretty";
    if (!member || !isForPeople) await this.report(`${name}: ${how}`, options);
    else if (!options.silent) this.#ofMembers.push({ name, how, options });
  }

  async sumUp(): Promise<void> {
    const skipped = this.#ofMembers.splice(0);
    if (skipped.length === 0) return;
    const [{ name, how, options }] = skipped;
    if (skipped.length === 1) return await this.report(`${name}: ${how}`, options);
    const kinds = [...Map.groupBy(skipped, ({ how }) => how)].sort(([a], [b]) => a < b ? 1 : -1);
    const counts = kinds.length === 1 ? how : kinds.map(([kind, { length }]) => `${length} ${kind}`).join(", ");
    await this.report(`${skipped.length} duties: ${counts}`, { ...options, owner: undefined });
  }
}
