export type Row = readonly [left: string, right: string];

/** A left cell wider than this gets a line of its own, and does not push every other row to the right. */
const WIDEST_LEFT = 34;

/** Two indented columns. `paint` colours the left one. */
export function table(rows: readonly Row[], paint: (text: string) => string): string[] {
  const width = rows.reduce((most, [{ length }]) => length > WIDEST_LEFT ? most : Math.max(most, length), 0);
  return rows.map(([left, right]) => {
    const gap = left.length > width ? `\n${" ".repeat(width + 4)}` : " ".repeat(width - left.length + 2);
    return `  ${paint(left)}${right && gap + right}`;
  });
}
