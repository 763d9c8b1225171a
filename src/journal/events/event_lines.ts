// From a journal's events to the public ones.
import type { OutputTail } from "../../command/supervisor.ts";
import { isPlainObject } from "../../core/shape.ts";
import type { Task } from "../../plan/task.ts";
import { SECRETS } from "../../report/secrets.ts";
import { spanOf } from "../conclusions.ts";
import type { Journal, RunEvent } from "../journal.ts";
import type { AuditResult, DutyEvent } from "./event_types.ts";

const MOST_LINES = 200;
const MOST_CHARACTERS = 16_384;
const MOST_LEVELS = 20;

export type Untimed<Event = DutyEvent> = Event extends unknown ? Omit<Event, "time"> : never;

export function lineFor(run: number, journal: Journal, event: RunEvent, output?: OutputTail): Untimed | undefined {
  const { task } = journal;
  const duty = SECRETS.mask(task.name);
  if (event.kind === "phase" && event.phase === "pre") {
    return { event: "duty", duty, run, args: argumentsOf(task), member: task.member?.name };
  }
  if (event.kind === "command") {
    const { code, seconds, outcome } = event;
    const [command, title] = [event.command, event.title ?? event.command].map((text) => SECRETS.mask(text));
    const tail = output?.(MOST_LINES, MOST_CHARACTERS) ?? "";
    return { event: "command", duty, run, command, title, code, seconds: rounded(seconds), outcome, output: tail };
  }
  if (event.kind === "audit") return { event: "audit", duty, run, ...masked(event.result) as AuditResult };
  if (event.kind !== "ended") return undefined;
  const { start = 0, end = 0 } = spanOf(journal) ?? {};
  const why = event.why ?? journal.last("outdated")?.reason;
  const ending = { outcome: event.outcome, seconds: rounded((end - start) / 1000), why: why && SECRETS.mask(why) };
  return { event: "done", duty, run, ...ending, source: journal.last("skip")?.source };
}

function argumentsOf({ duty, args }: Task): Record<string, unknown> {
  const shown = Object.entries(args.values).map(([name, value]) => {
    return [name, duty.params.get(name)?.secret && value !== undefined ? "***" : masked(value)];
  });
  return Object.fromEntries(args.words.length > 0 ? [...shown, ["--", masked(args.words)]] : shown);
}

/** A parameter's own type may give any value. What JSON cannot hold is given as text. */
function masked(value: unknown, ancestors: readonly unknown[] = []): unknown {
  if (value === null || value === undefined || typeof value === "boolean") return value;
  if (typeof value === "number" && SECRETS.mask(`${value}`) === `${value}`) return value;
  if (ancestors.includes(value) || ancestors.length > MOST_LEVELS) return "…";
  const inside = (item: unknown) => masked(item, [...ancestors, value]);
  if (Array.isArray(value)) return value.map(inside);
  if (isPlainObject(value)) return Object.fromEntries(Object.entries(value).map((pair) => pair.map(inside)));
  const isSpelled = typeof value !== "object" || value instanceof URL;
  return SECRETS.mask(isSpelled ? String(value) : Deno.inspect(value, { strAbbreviateSize: Infinity }));
}

export function rounded(seconds: number): number {
  return Math.round(seconds * 1000) / 1000;
}
