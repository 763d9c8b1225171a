import { type Entry, indented, shownOutput } from "./report.ts";

/** A test point of the Test Anything Protocol, with a failure's output in a YAML block. */
export function* tap(entry: Entry): Generator<string> {
  const { status, number, title, command, note } = entry;
  // An unescaped `# TODO` in a title would turn a failure into a pass.
  const name = (title || command).trim().replace(/[\\#]/g, "\\$&").replace(/\s*[\r\n]\s*/g, " ");
  const directive = status === "skipped" ? " # SKIP" : status.startsWith("cancelled") ? " # SKIP cancelled" : "";
  yield `${status === "failed" ? "not ok" : "ok"} ${number} - ${name}${directive}\n`;

  const output = shownOutput(entry);
  const message = status === "failed" && note;
  if (!output && !message) return;
  yield "  ---\n";
  if (message) yield `  message: ${scalar(message)}\n`;
  if (title) yield `  command: ${scalar(command)}\n`;
  if (output) {
    const pieces = [...output];
    // YAML takes a block's indentation from its first line, unless it is told.
    yield `  output: |${/^\n* /.test(pieces[0]) ? "2" : ""}\n`;
    yield* indented(pieces, "    ");
  }
  yield "  ...\n";
}

function scalar(text: string): string {
  return /^[\w./][^\p{Cc}]*$/u.test(text) && !/: | #|[: ]$/.test(text) ? text : JSON.stringify(text);
}
