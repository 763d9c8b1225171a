import { windowSize } from "../../core/window_size.ts";
import type { Channel } from "./channel.ts";
import { fitEnd, widthOf } from "./fit.ts";
import { CTRL_D, edited, type Keyboard } from "./keyboard.ts";
import { isInteractive, withoutColour } from "./style.ts";

/** A prompt that leaves less room than this gets its answer on the next row. */
const ANSWER_COLUMNS = 12;

export const GAVE_WAY: unique symbol = Symbol("gave way");

interface LineSetup {
  readonly keyboard: Keyboard;
  readonly screen: Channel;
  readonly secret: boolean;
  /** Whether someone else needs the keyboard first. The prompt is then erased. */
  mustGiveWay(): boolean;
}

/**
 * Reads a line after `prompt`, or gives `undefined` at the end of the input.
 *
 * The row is drawn again at each pause, because Deno erases it when other code imports a module or starts a Worker.
 */
export async function readLine(
  prompt: string,
  { keyboard, screen, secret, mustGiveWay }: LineSetup,
): Promise<string | undefined | typeof GAVE_WAY> {
  const row = new PromptRow(prompt, screen);
  let line = "";
  let hasGivenWay = false;
  try {
    while (!hasGivenWay) {
      row.draw(secret ? "" : line);
      const key = await keyboard.next();
      if (key === "\r" || key === "\n") return line;
      if (key === CTRL_D && (line === "" || !Deno.stdin.isTerminal())) return undefined;
      line = edited(line, key);
      hasGivenWay = mustGiveWay();
    }
    return GAVE_WAY;
  } finally {
    if (hasGivenWay) screen.write("\r\x1b[K");
    else row.end(secret ? "" : line);
  }
}

/** A prompt's last row, which holds the end of the answer. The rows before it are written once. */
class PromptRow {
  readonly #prompt: string;
  #drawn?: string;

  constructor(prompt: string, private readonly screen: Channel) {
    const lines = prompt.split("\n");
    if (widthOf(withoutColour(lines.at(-1)!)) > windowSize().columns - ANSWER_COLUMNS) lines.push("> ");
    this.#prompt = lines.pop()!;
    screen.write(lines.map((line) => `${line}\n`).join(""));
  }

  draw(answer: string): void {
    this.#write(this.#prompt + fitEnd(answer, windowSize().columns - widthOf(withoutColour(this.#prompt)) - 1));
  }

  end(answer: string): void {
    this.#write(this.#prompt + answer);
    this.screen.write("\n");
  }

  #write(row: string): void {
    if (isInteractive(this.screen)) this.screen.write(`\r${row}\x1b[K`);
    else if (row !== this.#drawn) this.screen.write(`\r${row.padEnd(this.#drawn?.length ?? 0)}`);
    this.#drawn = row;
  }
}
