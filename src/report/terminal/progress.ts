import { type WindowSize, windowSize } from "../../core/window_size.ts";
import { after } from "../../core/wait.ts";
import { SECRETS } from "../secrets.ts";
import { fit, fitEnd } from "./fit.ts";
import { isInBackground } from "./foreground.ts";
import { LastLines } from "./last_lines.ts";
import { LiveArea } from "./live_area.ts";
import type { Style } from "./style.ts";

const SPINNER = "⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏";
const FRAME_SECONDS = 0.1;
const MOST_OUTPUT_ROWS = 4;
/** Room that a question leaves for its answer. */
const ANSWER_COLUMNS = 16;
/** After such a gap between frames, duty may have been under Ctrl-Z, and the shell has written on the screen. */
const AWAY_MS = 1000;

/** What the progress lines need of the terminal. */
export interface Screen {
  isPaused(): boolean;
  /** Writes what `codes` returns, when its turn has come. */
  draw(codes: () => string): void;
}

/** What a progress line stands for. */
export interface Activity {
  text(): string;
  /** The duty's name, in a parallel run. */
  readonly label?: string;
  /** What it is, if the user's keys reach it. A function may be the very one that has duty ask a question. */
  readonly keyboard?: "program" | "function";
}

export interface ProgressLine extends Disposable {
  /** Adds to the output under the line. Of output that `isLive`, only an unfinished line is shown here. */
  show(bytes: Uint8Array, isLive: boolean): void;
}

interface ActivityLine extends Activity {
  readonly since: number;
  readonly output: LastLines;
}

/** One line for each running command, and under it the end of its output. */
export class Progress {
  /** Gives a last row, if there is something to say. */
  footer?: () => string | undefined;
  /** Says how far the whole run is. */
  count?: () => string | undefined;
  readonly #lines = new Set<ActivityLine>();
  readonly #area = new LiveArea();
  #asking?: ActivityLine;
  #pinned?: (columns: number) => string;
  /** What the last frame has drawn. */
  #drawn = "";
  #lastFrame = 0;
  #isFrameQueued = false;
  #stopTimer?: () => void;

  constructor(private readonly style: Style, private readonly screen: Screen) {}

  get isVisible(): boolean {
    return !this.#isEmpty && !this.screen.isPaused() && !isInBackground();
  }

  /** Whether a program seems to wait for an answer, also while the lines are not drawn. */
  get hasQuestion(): boolean {
    return this.#lines.values().some((line) => line.keyboard === "program" && line.output.question !== undefined);
  }

  add(activity: Activity): ProgressLine {
    const line = { ...activity, since: performance.now(), output: new LastLines() };
    this.#lines.add(line);
    if (!this.#stopTimer) this.#tick();
    return {
      show: (bytes, isLive) => {
        if (!this.#lines.has(line) || bytes.length === 0) return;
        if (this.#asking === line) {
          line.output.breakLine();
          this.#dropQuestion();
        }
        line.output.add(bytes, isLive);
      },
      [Symbol.dispose]: () => this.#remove(line),
    };
  }

  /** Keeps a row under all others, also while no command has a line. */
  pin(row: (columns: number) => string): Disposable {
    this.#pinned = row;
    if (!this.#stopTimer) this.#tick();
    return {
      [Symbol.dispose]: () => {
        this.#pinned = undefined;
        this.#stopIfEmpty();
      },
    };
  }

  /** The codes that take the lines away. They come back with the next frame. */
  erase(): string {
    this.#noticeAbsence();
    return this.#area.erase();
  }

  /** The codes to write before and after other output. */
  makeRoomFor(output: unknown): [before: string, after: string] {
    this.#noticeAbsence();
    return this.#area.makeRoomFor(output, windowSize());
  }

  get #isEmpty(): boolean {
    return this.#lines.size === 0 && !this.#pinned;
  }

  #remove(line: ActivityLine): void {
    this.#lines.delete(line);
    if (this.#asking === line) this.#dropQuestion();
    this.#stopIfEmpty();
  }

  #stopIfEmpty(): void {
    if (!this.#isEmpty) return;
    this.#dropQuestion();
    this.#stopTimer?.();
    this.#stopTimer = undefined;
  }

  /** It cannot wait for a frame: by then the cursor's row may hold the next prompt, written to /dev/tty. */
  #dropQuestion(): void {
    this.#asking = undefined;
    this.screen.draw(() => this.erase());
  }

  #tick(): void {
    this.#stopTimer = after(FRAME_SECONDS, () => this.#tick());
    this.#noticeAbsence();
    if (Date.now() - this.#lastFrame > 3000 * FRAME_SECONDS) this.#drawn = "";
    this.#lastFrame = Date.now();
    // While output flows, frames still get a turn, but only one at a time.
    if (this.#isFrameQueued || this.screen.isPaused()) return;
    this.#isFrameQueued = true;
    this.screen.draw(() => {
      this.#isFrameQueued = false;
      return this.#frame();
    });
  }

  #noticeAbsence(): void {
    if (!this.#area.isDrawn) return;
    const wasAway = Date.now() - this.#lastFrame > AWAY_MS;
    if (isInBackground() || (wasAway && this.#area.showsQuestion)) this.#area.forget();
  }

  #frame(): string {
    if (!this.isVisible) return this.erase();
    const size = windowSize();
    this.#asking ??= [...this.#lines].find(({ keyboard, output }) => keyboard && output.question !== undefined);
    const rows = this.#rows(size.columns, Math.max(1, size.rows - (this.#asking ? 3 : 1)));
    if (!this.#asking) return this.#drawIfNew(rows, size);
    const { label, output } = this.#asking;
    const question = `${label === undefined ? " " : `[${label}]`} ${output.question}`;
    const room = size.columns - Math.min(ANSWER_COLUMNS, size.columns / 2);
    return this.#area.drawAbove(rows, fitEnd(question, room), size);
  }

  /** A terminal that is written to drops the user's selection, or scrolls to its end. */
  #drawIfNew(rows: readonly string[], size: WindowSize): string {
    const frame = JSON.stringify([rows, size]);
    const isThere = this.#area.isDrawn && !this.#area.showsQuestion && frame === this.#drawn;
    this.#drawn = frame;
    return isThere ? "" : this.#area.draw(rows);
  }

  #rows(columns: number, room: number): string[] {
    if (!this.#pinned) return this.#commandRows(columns, room, this.#asking ? undefined : this.count?.());
    return [...this.#commandRows(columns, room - 1), this.#pinned(columns)];
  }

  #commandRows(columns: number, room: number, count?: string): string[] {
    const footer = [count, this.footer?.()].filter(Boolean).join(" · ");
    const footers = footer === "" ? [] : [footer];
    const fitting = Math.max(1, room - footers.length - 1);
    const lines = [...this.#lines].slice(0, fitting);
    if (this.#lines.size > fitting) footers.unshift(`and ${this.#lines.size - fitting} more`);
    const outputRows = Math.min(MOST_OUTPUT_ROWS, Math.floor((room - footers.length) / lines.length) - 1);
    const dimmed = (text: string) => this.style.dim(`  ${fit(text, columns - 3)}`);
    const rows = lines.flatMap((line) => [this.#heading(line, columns), ...this.#under(line, outputRows).map(dimmed)]);
    return [...rows, ...footers.map(dimmed)];
  }

  /**
   * A lone command's question is the cursor's row. Beside other duties it also stays under its own line, where it is
   * drawn again if their code makes Deno erase the cursor's row.
   */
  #under(line: ActivityLine, count: number): string[] {
    const lines = line.output.last(count);
    return line === this.#asking && line.label === undefined && line.output.question ? lines.slice(0, -1) : lines;
  }

  #heading({ text, since }: ActivityLine, columns: number): string {
    const seconds = (performance.now() - since) / 1000;
    const spinner = SPINNER[Math.floor(seconds / FRAME_SECONDS) % SPINNER.length];
    const time = elapsed(seconds);
    const title = fit(SECRETS.mask(text()), columns - time.length - 4);
    return `${this.style.cyan(spinner)} ${title} ${this.style.dim(time)}`;
  }
}

function elapsed(seconds: number): string {
  return seconds < 60 ? `${seconds.toFixed(1)}s` : `${Math.floor(seconds / 60)}m ${Math.floor(seconds % 60)}s`;
}
