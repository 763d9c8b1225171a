import { indented, type ReportEntry, shownOutput } from "./report.ts";

/** The lines that a harness acts on. Indented, they are a subtest. It passes over all others. */
const MEANINGFUL = /^(?=[ \t]*(?:(?:not )?ok\b|\d+\.\.\d|Bail out!|TAP version|pragma [+-]|# Subtest\b)|[ \t]+---)/gim;

/** A harness finds this even in a YAML block. */
const BAIL_OUT = /^[ \t]*(?=Bail out!)/gm;
const LONGEST_INDENT = 1000;

/** Turns the lines of other output that a harness would take for duty's into comments, and any that may become one. */
export function outsideTap(text: string, atLineStart = true): string {
  const start = atLineStart ? 0 : text.indexOf("\n") + 1 || text.length;
  const end = Math.max(start, text.lastIndexOf("\n") + 1);
  const unfinished = text.slice(end);
  return text.slice(0, start) + text.slice(start, end).replace(MEANINGFUL, "# ") + (unfinished && `# ${unfinished}`);
}

/**
 * A run in the Test Anything Protocol, in which a harness finds a failure exactly if the run has failed.
 *
 * A duty may catch a command's failure, and a test point cannot be taken back. So from the first failure on, the
 * points wait until the run's outcome is known.
 */
export class TapStream {
  readonly #waiting: ReportEntry[] = [];
  #count = 0;
  #hasFailed = false;
  #showsFailure = false;

  constructor(private readonly print: (entry: ReportEntry, rendered: Iterable<string>) => void) {}

  nextNumber(): number {
    return ++this.#count;
  }

  add(entry: ReportEntry): void {
    this.#waiting.push(entry);
    const isInDoubt = this.#waiting[0].status === "failed" && this.#waiting[0].error !== undefined;
    if (!isInDoubt || this.#hasFailed) this.#release();
  }

  /** Says that the run has failed. `message` is for an error that no command's report has shown. */
  fail(message?: string): void {
    this.#hasFailed = true;
    this.#release();
    if (message === undefined) return;
    const [name] = message.split("\n");
    const unseen = name === message ? undefined : () => [message];
    const number = this.nextNumber();
    this.add({
      name,
      command: name,
      status: "failed",
      code: 1,
      error: message,
      unseen,
      number,
      nofail: false,
      quiet: false,
    });
  }

  /** Prints what is left, and returns the plan. */
  end(exitCode: number): string {
    if (exitCode === 0) this.#release();
    else this.fail();
    if (exitCode !== 0 && !this.#showsFailure) this.fail(`exit code ${exitCode}`);
    return this.#count > 0 ? `1..${this.#count}\n` : "1..0 # SKIP no command was reported\n";
  }

  #release(): void {
    for (const entry of this.#waiting.splice(0)) {
      const directive = this.#directiveOf(entry);
      this.#showsFailure ||= entry.status === "failed" && !directive;
      this.print(entry, testPoint(entry, directive));
    }
  }

  #directiveOf({ status, error }: ReportEntry): string | undefined {
    if (status === "passed") return undefined;
    if (status === "skipped") return "SKIP";
    if (status !== "failed") return status === "stopped" ? "SKIP stopped" : "SKIP cancelled";
    if (error === undefined) return "TODO nofail";
    return this.#hasFailed ? undefined : "TODO caught";
  }
}

/** One test point, with a failure's output in a YAML block. */
function* testPoint(entry: ReportEntry, directive: string | undefined): Generator<string> {
  const { status, number, title, command, note } = entry;
  // An unescaped `# TODO` in a title would turn a failure into a pass.
  const name = entry.name.trim().replace(/[\\#]/g, "\\$&").replace(/\s*[\r\n]\s*/g, " ");
  yield `${status === "failed" ? "not ok" : "ok"} ${number} - ${name}${directive ? ` # ${directive}` : ""}\n`;

  const output = shownOutput(entry);
  const message = status === "failed" && note;
  if (!output && !message) return;
  yield "  ---\n";
  if (message) yield `  message: ${scalar(message)}\n`;
  if (title) yield `  command: ${scalar(command)}\n`;
  if (output) yield* indented(asBlock(output), "  ");
  yield "  ...\n";
}

function* asBlock(output: Iterable<string>): Generator<string> {
  let isFirst = true;
  for (const piece of indented(withoutBailOut(output), "  ")) {
    // YAML takes a block's indentation from its first line, unless it is told.
    if (isFirst) yield `output: |${/^\n* {3}/.test(piece) ? "2" : ""}\n`;
    isFirst = false;
    yield piece;
  }
}

function* withoutBailOut(pieces: Iterable<string>): Generator<string> {
  let unfinished = "";
  for (const piece of pieces) {
    const text = unfinished + piece;
    const lastLine = text.slice(text.lastIndexOf("\n") + 1);
    unfinished = lastLine.length < LONGEST_INDENT ? lastLine : "";
    yield text.slice(0, text.length - unfinished.length).replace(BAIL_OUT, "$&# ");
  }
  yield unfinished.replace(BAIL_OUT, "$&# ");
}

function scalar(text: string): string {
  return /^[\w./][^\p{Cc}]*$/u.test(text) && !/: | #|[: ]$/.test(text) ? text : JSON.stringify(text);
}
