/** What there is to say about a command that has ended, or a duty that did not need to run. */
export interface Report {
  readonly command: string;
  /** A cancelled command shows its output only if it had failed by itself. A job is stopped when nobody needs it. */
  readonly status: "passed" | "failed" | "skipped" | "stopped" | "cancelled" | "cancelled with output";
  readonly code: number;
  /** Such as `timed out after 5s`. */
  readonly note?: string;
  /** What the command throws. A failure without it is tolerated. */
  readonly error?: unknown;
  /** The output, in pieces: all of it may be too long for one string. */
  output?(): Iterable<string>;
  /** The part of the output that was not shown live, if there is one. */
  unseen?(): Iterable<string>;
  tail?(lines: number): string;
}

/** The run options that bear on reports. */
export interface ReportOptions {
  readonly fmt?: string;
  readonly title?: string;
  readonly number?: number;
  readonly progress?: boolean;
  readonly nofail?: boolean;
  readonly quiet?: boolean;
  readonly silent?: boolean;
  readonly echoFormat?: string;
  /** The duty whose name goes before the title, in a member of a workspace. */
  readonly owner?: string;
}

/** A report with the options that shape it. It holds no secret. */
export interface ReportEntry extends Report {
  /** What a built-in format calls it. */
  readonly name: string;
  readonly title?: string;
  readonly owner?: string;
  readonly number: number;
  readonly nofail: boolean;
  readonly quiet: boolean;
}

/** Renders an entry as whole lines, in pieces. */
export type Format = (entry: ReportEntry) => Iterable<string>;

/** A command's title or text, after the name of its duty if there is one to give. */
export function nameOf(text: string, duty: string | undefined): string {
  return duty === undefined || text.startsWith(`${duty}: `) ? text : `${duty}: ${text}`;
}

/** The output that a built-in format shows for `entry`, if any. */
export function shownOutput({ status, quiet, unseen }: ReportEntry): Iterable<string> | undefined {
  return !quiet && (status === "failed" || status === "cancelled with output") ? unseen?.() : undefined;
}

/** Puts `prefix` before each line that is not empty, and ends the last line. */
export function* indented(pieces: Iterable<string>, prefix: string): Generator<string> {
  let atLineStart = true;
  for (const piece of pieces) {
    if (piece === "") continue;
    yield (atLineStart && piece[0] !== "\n" ? prefix : "") + piece.replace(/\n(?=[^\n])/g, `\n${prefix}`);
    atLineStart = piece.endsWith("\n");
  }
  if (!atLineStart) yield "\n";
}
