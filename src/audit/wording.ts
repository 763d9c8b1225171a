// The audit's report.
import type { AuditAdvice, AuditFinding, AuditResult } from "../journal/events/event_types.ts";
import type { Style } from "../report/terminal/style.ts";

const MOST_NAMED = 3;

/** `files` is the name of the one file, or their number. */
const HEADLINES: Readonly<Record<AuditFinding["kind"], (files: string, isOne: boolean) => string>> = {
  reads: (files, isOne) => `reads ${files}${isOne ? ", which" : " that"} it does not declare`,
  writes: (files) => `writes ${files}, outside its outputs`,
  remembers: (files) => `remembers ${files}, outside its outputs`,
  races: (files, isOne) => `reads ${files}, and does not wait for what makes ${isOne ? "it" : "them"}`,
};

export function linesFor(duty: string, { findings, unseen, proposal }: AuditResult, style: Style): string[] {
  const lines = findings.flatMap(({ kind, files, add }) => {
    const isOne = files.length === 1;
    const headline = HEADLINES[kind](isOne ? some(files) : `${files.length} files`, isOne);
    return [`${style.red("✗")} ${duty} ${headline}`, ...adviceLines(add, (list) => list)];
  });
  if (proposal) {
    const declarations = adviceLines(proposal, (list) => `[${list}],`);
    const words = declarations.length > 0 ? "It could have:" : "Its commands used none of the project's files";
    lines.push(`${style.dim("-")} ${duty} has no inputs, so it always runs. ${words}`, ...declarations);
  }
  if (unseen.length > 0) lines.push(`${style.yellow("?")} ${duty}: the audit cannot see ${unseen.join("; nor ")}`);
  return lines.length > 0 ? lines : [`${style.green("✓")} ${duty}: its declarations hold`];
}

/** What no audit checks. `missed` are the files that commands have looked for in vain. */
export function closingNote(missed: readonly string[]): string {
  const files = missed.length > 0 ? `, and files that were looked for in vain: ${some(missed)}` : "";
  return `Not checked: variables${files}`;
}

/** The first few of `names`. */
export function some(names: readonly string[]): string {
  const shown = names.slice(0, MOST_NAMED).map((name) => /\p{Cc}/u.test(name) ? quoted(name) : name).join(", ");
  return names.length > MOST_NAMED ? `${shown} and ${names.length - MOST_NAMED} more` : shown;
}

function adviceLines(advice: AuditAdvice, framed: (list: string) => string): string[] {
  return Object.entries(advice).map(([option, value]) =>
    `    ${option}: ${value === false ? value : framed(value.map(quoted).join(", "))}`
  );
}

function quoted(text: string): string {
  return JSON.stringify(text).replace(/\p{Cc}/gu, (it) => `\\u${it.charCodeAt(0).toString(16).padStart(4, "0")}`);
}
