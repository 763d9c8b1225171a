import { spanOf } from "../../journal/conclusions.ts";
import type { Journal } from "../../journal/journal.ts";

interface Span {
  readonly name: string;
  readonly start: number;
  readonly end: number;
}

/** Each duty's time, and the chain of duties that decided how long the whole run took. */
export function formatTimings(journals: readonly Journal[]): string {
  const spans = journals.flatMap((journal) => {
    const span = spanOf(journal);
    return span ? { name: journal.task.name, ...span } : [];
  });
  const width = spans.reduce((widest, { name }) => Math.max(widest, name.length), 0);
  const byStart = spans.toSorted((a, b) => a.start - b.start);
  const rows = byStart.map((span) => `  ${span.name.padEnd(width)}  ${seconds([span]).padStart(7)}`);
  const path = criticalPath(spans);
  const names = path.map(({ name }) => name).join(" -> ") || "nothing ran";
  return ["Timings:", ...rows, `Critical path: ${names} (${seconds(path)})`].join("\n");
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
