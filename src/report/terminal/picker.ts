import { Interrupted } from "../../core/error.ts";
import { windowSize } from "../../core/window_size.ts";
import { fit } from "./fit.ts";
import { CTRL_D, edited, Keyboard } from "./keyboard.ts";
import { type Style, styleFor } from "./style.ts";
import { Terminal } from "./terminal.ts";

const MOST_ROWS = 12;
const PICK = ["\r", "\n"];
const QUIT = ["\x1b", CTRL_D];
/** The arrows in both their forms, Ctrl-N and Tab, and Ctrl-P. */
const STEPS: Readonly<Record<string, number>> = {
  "\x1b[B": 1,
  "\x1bOB": 1,
  "\x0e": 1,
  "\t": 1,
  "\x1b[A": -1,
  "\x1bOA": -1,
  "\x10": -1,
};

interface PickerItem {
  readonly name: string;
  readonly summary: string;
}

/** Lets the user pick one of `items` from a list that typing narrows down. */
export async function pick<T extends PickerItem>(items: readonly T[]): Promise<T> {
  const screen = Terminal.shared.stderr;
  const style = await styleFor(screen);
  using _ = await Terminal.shared.borrow();
  using keyboard = await Keyboard.open();
  let query = "";
  let index = 0;
  try {
    while (true) {
      const matches = filter(items, query);
      screen.write(`\x1b[?7l${render(matches, query, index, style)}\x1b[?7h`);
      const key = await nextKey(keyboard);
      if (QUIT.includes(key)) throw new Interrupted("SIGINT", true);
      if (PICK.includes(key) && matches.length > 0) return matches[index];
      const typed = edited(query, key);
      index = typed === query ? (index + (STEPS[key] ?? 0) + matches.length) % (matches.length || 1) : 0;
      query = typed;
    }
  } finally {
    screen.write("\r\x1b[J");
  }
}

async function nextKey(keyboard: Keyboard): Promise<string> {
  let key = "";
  while (key === "") key = await keyboard.next();
  return key;
}

/** Names that start with the query, then that hold its words, then that have its letters in order, then by description. */
function filter<T extends PickerItem>(items: readonly T[], query: string): T[] {
  const text = query.toLowerCase();
  const dotted = text.trim().replace(/\s+/g, ".");
  const words = text.trim().split(/\s+/);
  const inOrder = (name: string) => [...name].reduce((n, it) => it === dotted[n] ? n + 1 : n, 0) >= dotted.length;
  const rank = ({ name, summary }: PickerItem) =>
    [
      name.startsWith(dotted),
      words.every((word) => name.includes(word)),
      inOrder(name),
      summary.toLowerCase().includes(text),
    ].indexOf(true);
  return items.filter((item) => rank(item) >= 0).sort((a, b) => rank(a) - rank(b));
}

function render(matches: readonly PickerItem[], query: string, index: number, style: Style): string {
  const { columns, rows } = windowSize();
  const room = Math.max(1, Math.min(MOST_ROWS, rows - 2));
  const first = Math.max(0, index - room + 1);
  const width = matches.reduce((most, { name }) => Math.max(most, name.length), 0);
  const lines = matches.slice(first, first + room).map(({ name, summary }, row) => {
    const text = fit(`${name.padEnd(width)}  ${summary}`, columns - 3);
    return first + row === index ? style.cyan(`> ${text}`) : `  ${text}`;
  });
  if (lines.length === 0) lines.push(style.dim("  no match"));
  return `\r\x1b[J\r\n${lines.join("\r\n")}\x1b[${lines.length}A\r${style.bold("Run:")} ${fit(query, columns - 7)}`;
}
