// `--timings`.
import { windowSize } from "../core/window_size.ts";
import { spanOf } from "../journal/conclusions.ts";
import type { Journal } from "../journal/journal.ts";
import type { Reporter } from "../report/reporter.ts";

const SHORTEST_LINE = 10;
const LONGEST_LINE = 100;

interface Span {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/**
 * Each duty's time, and the chain of duties that decided how long the whole run took. The time line goes with them to
 * a terminal, and otherwise to stderr, as scripts read these rows.
 */
export function printTimings(journals: readonly Journal[], reporter: Reporter, fmt?: string): void {
  const spans = journals.flatMap((journal) => {
    const span = spanOf(journal);
    return span ? { name: journal.task.name, ...span } : [];
  }).sort((a, b) => a.start - b.start);
  const width = spans.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const rows = spans.map((span) => `  ${span.name.padEnd(width)}  ${seconds([span]).padStart(7)}`);
  const path = criticalPath(spans);
  const bars = barsOf(spans, new Set(path), windowSize().columns - width - 14);
  const drawn = rows.map((row, i) => `${row}  ${bars[i]}`);
  const names = path.map(({ name }) => name).join(" -> ") || "nothing ran";
  const isDrawn = reporter.terminal.stdout.isTerminal && reporter.mayChat;
  reporter.say(["Timings:", ...isDrawn ? drawn : rows, `Critical path: ${names} (${seconds(path)})`].join("\n"), fmt);
  if (!isDrawn && reporter.hasReader && reporter.mayChat && spans.length > 1) reporter.conclude(drawn.join("\n"));
}

/** Those on the critical path are solid. */
function barsOf(spans: readonly Span[], critical: ReadonlySet<Span>, room: number): string[] {
  const cells = Math.min(Math.max(room, SHORTEST_LINE), LONGEST_LINE);
  const first = spans[0]?.start;
  const last = spans.reduce((latest, { end }) => Math.max(latest, end), 0);
  const cellAt = (time: number) => Math.round((time - first) / (last - first || 1) * cells);
  return spans.map((span) => {
    const from = Math.min(cellAt(span.start), cells - 1);
    return " ".repeat(from) + (critical.has(span) ? "█" : "░").repeat(Math.max(1, cellAt(span.end) - from));
  });
}

/** From the duty that ended last, back through whichever duty each one had last been waiting for. */
function criticalPath(spans: readonly Span[]): Span[] {
  const path: Span[] = [];
  for (const span of spans.toSorted((a, b) => b.end - a.end)) {
    if (span.end <= (path.at(-1)?.start ?? Infinity)) path.push(span);
  }
  return path.reverse();
}

function seconds(spans: readonly Span[]): string {
  return `${(spans.reduce((sum, { start, end }) => sum + end - start, 0) / 1000).toFixed(2)}s`;
}
