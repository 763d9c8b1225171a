import { nameOf, type Report, type ReportEntry, type ReportOptions } from "./report.ts";
import { SECRETS } from "./secrets.ts";
import { harmless, harmlessPieces } from "./terminal/controls.ts";

/**
 * Makes a report fit to print. Secrets go before any format can escape, cut or change them. For a terminal, so do the
 * codes that would leave it in another state.
 */
export function entryFor(
  report: Report,
  options: ReportOptions & { number: number },
  forTerminal: boolean,
): ReportEntry {
  const { owner, number, nofail = false, quiet = false } = options;
  const safe = (text: string) => SECRETS.mask(forTerminal ? harmless(text) : text);
  const safePieces = (pieces: Iterable<string>) => SECRETS.maskPieces(forTerminal ? harmlessPieces(pieces) : pieces);
  const { note, output, unseen, tail } = report;
  const command = safe(report.command);
  const title = options.title && safe(options.title);
  return {
    ...report,
    name: nameOf(title || command, owner),
    command,
    title,
    owner,
    number,
    nofail,
    quiet,
    note: note && safe(note),
    output: output && (() => safePieces(output())),
    unseen: unseen && (() => safePieces(unseen())),
    tail: tail && ((lines) => SECRETS.mask(tail(lines))),
  };
}
