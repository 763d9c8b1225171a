// GitHub Actions reads lines such as `::error::…` in a step's output as workflow commands.
import type { ReportEntry } from "./report.ts";
import { withoutColour } from "./terminal/style.ts";

const LONG_OUTPUT_LINES = 30;
const MOST_PIECES_AHEAD = 100;
const ANNOTATION_LINES = 20;
const ANNOTATION_CHARACTERS = 4000;
/** The runner finds the older `##[…]` form anywhere in a line. */
const COMMAND = /^(?:[^\S\r\n]|\x85)*::|##\[/m;

/** Wraps whole lines so that nothing in them is obeyed. Those without a command stay as they are, for a pipe's sake. */
export function inert(lines: string): string {
  if (!COMMAND.test(lines)) return lines;
  const token = crypto.randomUUID();
  return `::stop-commands::${token}\n${lines}::${token}::\n`;
}

/** A rendered report, made inert, with all but its first line in a collapsible group if it is long. */
export function* forActions({ name }: ReportEntry, rendered: Iterable<string>, fold: boolean): Generator<string> {
  const pieces = Iterator.from(rendered);
  yield inert(pieces.next().value ?? "");
  const { start, isLong } = readAhead(pieces);
  if (start.length === 0) return;
  const token = crypto.randomUUID();
  if (fold && isLong) yield `::group::${escapeData(`Output of ${name}`)}\n`;
  yield `::stop-commands::${token}\n`;
  yield* start;
  yield* pieces;
  yield `::${token}::\n`;
  if (fold && isLong) yield "::endgroup::\n";
}

/** Takes only as many pieces as it needs to tell whether they are long. */
function readAhead(pieces: Iterator<string>): { start: string[]; isLong: boolean } {
  const start: string[] = [];
  let lines = 0;
  while (lines <= LONG_OUTPUT_LINES && start.length < MOST_PIECES_AHEAD) {
    const { done, value } = pieces.next();
    if (done) return { start, isLong: false };
    start.push(value);
    lines += value.split("\n").length - 1;
  }
  return { start, isLong: true };
}

/** An annotation for a failure, which ends with the last lines of `output`. */
export function annotation(
  level: "error" | "warning",
  message: string,
  { output, ...properties }: { title: string; file?: string; line?: number; output?: (lines: number) => string },
): string {
  const fields = Object.entries(properties).filter(([, value]) => value !== undefined)
    .map(([key, value]) => `${key}=${escapeData(String(value)).replaceAll(":", "%3A").replaceAll(",", "%2C")}`);
  const tail = output?.(ANNOTATION_LINES).slice(-ANNOTATION_CHARACTERS);
  const text = withoutColour(tail ? `${message}\n${tail}` : message);
  return `::${level} ${fields.join(",")}::${escapeData(text)}\n`;
}

function escapeData(text: string): string {
  return text.replaceAll("%", "%25").replaceAll("\r", "%0D").replaceAll("\n", "%0A");
}
