import { QuoteState } from "./quote_state.ts";

/** Not a here-string, nor a shift by a number or in `((…))`. */
const OPENER = /(?<!<)<<(-?)[ \t]*((?!\d+\b)(?:'[^']*'|"[^"]*"|\\.|[^\s;&|<>()'"`\\])+)/g;

/** The word that should end a here-document of a POSIX script, if no line does. Shells then take all the rest as text. */
export function unendedHereDocument(script: string): string | undefined {
  const state = new QuoteState("posix");
  const open: { word: string; stripsTabs: boolean }[] = [];
  for (const line of script.split("\n")) {
    if (open.length > 0) {
      if ((open[0].stripsTabs ? line.replace(/^\t+/, "") : line) === open[0].word) open.shift();
      continue;
    }
    let read = 0;
    for (const { 1: dash, 2: word, index } of line.matchAll(OPENER)) {
      state.read(line.slice(read, index + 2));
      read = index + 2;
      const isShift = line.lastIndexOf("((", index) > line.lastIndexOf("))", index);
      if (state.leaveHereDocument() && !isShift) open.push({ word: word.replace(/['"\\]/g, ""), stripsTabs: !!dash });
    }
    state.read(`${line.slice(read)}\n`);
    state.leaveHereDocument();
  }
  return open[0]?.word;
}
