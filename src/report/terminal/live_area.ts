import type { WindowSize } from "../../core/window_size.ts";
import { withoutControls } from "./controls.ts";
import { rowsOf } from "./fit.ts";

const SAVE = "\x1b7";
const RESTORE = "\x1b8";
const ERASE_RIGHT = "\x1b[K";
const ERASE_BELOW = "\x1b[J";

/**
 * The rows at the end of the terminal's output that are drawn again and again. Its methods return the codes to write.
 *
 * Where the cursor is cannot be known: the user types and presses Enter, and ssh or sudo write to /dev/tty. So the rows
 * are drawn from the cursor on, and the cursor is put back. One erasure then clears them, whatever the window's size has
 * become, and nothing before the cursor is touched.
 *
 * While a command asks a question, the cursor must stand after it, for the terminal to echo the answer there. The rows
 * are then above the cursor, whose own row is drawn only once. An Enter moves them all down and leaves the top one
 * behind, which is why that one is blank.
 */
export class LiveArea {
  #isDrawn = false;
  /** How many rows are above the cursor's. More than 0 while a question is shown. */
  #above = 0;

  get isDrawn(): boolean {
    return this.#isDrawn;
  }

  get showsQuestion(): boolean {
    return this.#above > 0;
  }

  draw(rows: readonly string[]): string {
    const erased = this.showsQuestion ? this.erase() : "";
    this.#isDrawn = true;
    // Any scrolling must be over before the cursor is saved.
    const scroll = down(rows.length - 1) + up(rows.length - 1);
    // Deno would end one write at a line feed, and a prompt on /dev/tty could land inside the frame.
    return erased + scroll + SAVE + unwrapped(rows.join(`${ERASE_RIGHT}\r${down(1)}`) + ERASE_BELOW) + RESTORE;
  }

  /** Draws `rows`, and under them `question` unless it is there. */
  drawAbove(rows: readonly string[], question: string, { columns }: WindowSize): string {
    if (!this.showsQuestion) {
      // A row's worth of spaces wraps only if the cursor's row holds something, which then stays.
      const freshRow = `${this.erase()}${" ".repeat(columns)}\r${ERASE_RIGHT}`;
      this.#isDrawn = true;
      this.#above = rows.length + 1;
      return freshRow + unwrapped(["", ...rows, question].join("\r\n"));
    }
    const missing = rows.length + 1 - this.#above;
    const grown = missing > 0 ? this.#insert(missing).join("") : "";
    this.#above += Math.max(missing, 0);
    const padded = [...Array<string>(this.#above - rows.length).fill(""), ...rows];
    return `${grown}${SAVE}${up(this.#above)}\r${unwrapped(padded.join(`${ERASE_RIGHT}\r\n`) + ERASE_RIGHT)}${RESTORE}`;
  }

  /** What to write before and after other output. If it can, that goes above a question, and a half-typed answer stays. */
  makeRoomFor(output: unknown, { columns, rows }: WindowSize): [before: string, after: string] {
    const isWholeLines = typeof output === "string" && output.endsWith("\n") && output.length < columns * rows;
    if (!this.showsQuestion || !isWholeLines) return [this.erase(), ""];
    const lines = withoutControls(output).split("\n").slice(0, -1);
    const needed = lines.reduce((sum, line) => sum + (rowsOf(line, columns) ?? Infinity), 0);
    return needed + this.#above < rows ? this.#insert(needed) : [this.erase(), ""];
  }

  erase(): string {
    const toTop = this.showsQuestion ? `${up(this.#above)}\r` : "";
    const codes = this.#isDrawn ? toTop + ERASE_BELOW : "";
    this.forget();
    return codes;
  }

  /** Call when someone else has had the screen, so that the rows are no longer where they were. */
  forget(): void {
    this.#isDrawn = false;
    this.#above = 0;
  }

  /** Opens `count` rows above the area. Between the two strings the cursor is at the first of them. */
  #insert(count: number): [string, string] {
    return [`${down(count)}${SAVE}${up(count + this.#above)}\r\x1b[${count}L`, RESTORE];
  }
}

function up(rows: number): string {
  return rows > 0 ? `\x1b[${rows}A` : "";
}

/** Keeps the column, and scrolls at the bottom. */
function down(rows: number): string {
  return "\x1bD".repeat(Math.max(rows, 0));
}

/** A row that starts after a prompt may be too long, and must still be one row. */
function unwrapped(text: string): string {
  return `\x1b[?7l${text}\x1b[?7h`;
}
