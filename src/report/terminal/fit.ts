import { withoutControls } from "./controls.ts";

/** East Asian scripts and emoji. Callers draw with wrapping off, so a character that is missed here is only clipped. */
const WIDE =
  /[\u1100-\u115f\u2329\u232a\u2e80-\u303e\u3041-\u4dbf\u4e00-\ua4cf\ua960-\ua97f\uac00-\ud7a3\uf900-\ufaff\ufe10-\ufe19\ufe30-\ufe6f\uff00-\uff60\uffe0-\uffe6\u{16fe0}-\u{1b2ff}\u{1f200}-\u{1f2ff}\u{20000}-\u{3ffff}]|\p{Emoji_Presentation}/u;
/** Families, flags, keycaps, skin tones, and symbols that a selector turns into emoji. */
const ONE_EMOJI = /^\p{Emoji}(?:\ufe0f|\u200d\p{Emoji}|\p{Emoji_Modifier}|\p{Regional_Indicator})/u;
/** Marks, invisible characters but the soft hyphen, and the later parts of a Hangul syllable. */
const NO_WIDTH = /(?!\xad)[\p{Mn}\p{Me}\p{Cf}\u1160-\u11ff\ud7b0-\ud7ff]/u;
/** More than any window has columns. */
const LONGEST_LINE = 2000;

/** How many cells `line` takes. A tab counts as the most that it can be. */
export function widthOf(line: string): number {
  return charactersOf(line).reduce((width, character) => width + cellsOf(character), 0);
}

/** How many rows `line` wraps to. Nothing if that depends on whether the terminal obeys selectors and skin tones. */
export function rowsOf(line: string, columns: number): number | undefined {
  const [whole, apart] = [charactersOf(line), [...line.replace(/\u200d\p{Emoji}/gu, "")]].map((characters) => {
    let [rows, used] = [1, 0];
    for (const cells of characters.map(cellsOf)) {
      if (used + cells > columns) [rows, used] = [rows + 1, 0];
      used += cells;
    }
    return rows;
  });
  return whole === apart ? whole : undefined;
}

/** `text` as one line of at most `columns` cells, without control characters. */
export function fit(text: string, columns: number): string {
  const line = withoutControls(text.slice(0, LONGEST_LINE)).trimEnd().replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ");
  return widthOf(line) <= columns ? line : `${firstCells(charactersOf(line), columns - 1).join("")}…`;
}

/** The end of a line that has no control characters, in at most `columns` cells. */
export function fitEnd(line: string, columns: number): string {
  const end = line.slice(-LONGEST_LINE);
  return widthOf(end) <= columns ? end : `…${firstCells(charactersOf(end).reverse(), columns - 1).reverse().join("")}`;
}

function firstCells(characters: readonly string[], columns: number): string[] {
  let width = 0;
  return characters.filter((character) => {
    width += cellsOf(character);
    return width <= columns;
  });
}

let segmenter: Intl.Segmenter | undefined;

/** As a reader counts them, so that none is cut in two. The segmenter is slow to make, and most lines need none. */
function charactersOf(line: string): string[] {
  if (!/[\p{M}\p{Cf}\p{Emoji_Modifier}\p{Regional_Indicator}\u1160-\u11ff]/u.test(line)) return [...line];
  segmenter ??= new Intl.Segmenter();
  return Array.from(segmenter.segment(line), ({ segment }) => segment);
}

function cellsOf(character: string): number {
  if (character === "\t") return 8;
  if (ONE_EMOJI.test(character)) return 2;
  if (/\p{Regional_Indicator}/u.test(character)) return 1;
  return [...character].reduce((width, part) => width + (NO_WIDTH.test(part) ? 0 : WIDE.test(part) ? 2 : 1), 0);
}
