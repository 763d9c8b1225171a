import { indented, type ReportEntry, shownOutput } from "./report.ts";
import type { Style } from "./terminal/style.ts";

/** One line for a command, and below it the output if it failed. */
export function* pretty(entry: ReportEntry, style: Style): Generator<string> {
  yield `${headline(entry, style)}\n`;
  const output = shownOutput(entry);
  if (!output) return;
  if (entry.title) yield* indented([`> ${entry.command}`], "  ");
  yield* indented(output, "  ");
}

function headline({ name, status, code, note, error }: ReportEntry, style: Style): string {
  if (status === "stopped") return style.dim(`⊘ ${name}: stopped`);
  if (status.startsWith("cancelled")) return style.dim(`⊘ ${name}: cancelled`);
  const remark = note ? ` ${style.dim(note)}` : "";
  if (status !== "failed") return `${style.green("✓")} ${style.bold(name)}${remark}`;
  return `${(error === undefined ? style.yellow : style.red)("✗")} ${style.bold(name)} (${code})${remark}`;
}
