import { unicodeWidth } from "@std/cli/unicode-width";

export function windowSize(): { columns: number; rows: number } {
  try {
    const { columns, rows } = Deno.consoleSize();
    return { columns: columns || 80, rows: rows || 24 };
  } catch {
    return { columns: 80, rows: 24 };
  }
}

/** `text` as one line of at most `columns` cells, without control characters. */
export function fit(text: string, columns: number): string {
  // deno-lint-ignore no-control-regex
  const line = text.slice(0, 2000).replace(/\x1b\[[\d;]*m/g, "").trimEnd().replace(/\s*\p{Cc}[\s\p{Cc}]*/gu, " ");
  if (unicodeWidth(line) <= columns) return line;
  let kept = "";
  let width = 0;
  for (const character of line) {
    if ((width += unicodeWidth(character)) > columns - 1) break;
    kept += character;
  }
  return `${kept}…`;
}
