import type { Task } from "../plan/task.ts";
import type { ReportOptions } from "../report/report.ts";
import type { Reporter } from "../report/reporter.ts";
import type { Listener, Skip } from "./journal.ts";

/** Reports the duties that did not need to run. A workspace has many, so there they are summed up at the end. */
export class SkipReport {
  readonly #ofMembers: { name: string; how: string; options: ReportOptions }[] = [];

  constructor(private readonly reporter: Reporter) {}

  readonly listener: Listener = ({ task }, event) => {
    if (event.kind !== "skip") return;
    const { name, member, duty } = task;
    const { options } = event;
    if (event.outcome === "skipped") return this.#print(duty.options.skipReason ?? `${name}: skipped`, options);
    const how = wordsFor(event, task);
    const isForPeople = (options.fmt ?? "pretty") === "pretty";
    if (!member || !isForPeople) this.#print(`${name}: ${how}`, options);
    else if (!options.silent) this.#ofMembers.push({ name, how, options });
  };

  sumUp(): void {
    const skipped = this.#ofMembers.splice(0);
    if (skipped.length === 0) return;
    const [{ name, how, options }] = skipped;
    if (skipped.length === 1) return this.#print(`${name}: ${how}`, options);
    const kinds = [...Map.groupBy(skipped, ({ how }) => how)].sort(([a], [b]) => a < b ? 1 : -1);
    const counts = kinds.length === 1 ? how : kinds.map(([kind, { length }]) => `${length} ${kind}`).join(", ");
    this.#print(`${skipped.length} duties: ${counts}`, { ...options, owner: undefined });
  }

  #print(text: string, options: ReportOptions): void {
    const owner = text.startsWith(`${options.owner}:`) ? undefined : options.owner;
    this.reporter.passed({ ...options, owner, title: undefined, number: undefined }, text, "skipped");
  }
}

function wordsFor({ outcome, source }: Skip, { outputs = [] }: Task): string {
  if (outcome === "up-to-date") return "up to date";
  if (source !== "shared") return "restored";
  return `${outputs.some((glob) => !glob.startsWith("!")) ? "restored from" : "passed in"} the shared cache`;
}
