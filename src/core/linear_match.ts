// A regular expression that was made from a glob can take V8 years: `*a*a*a*a*a*a*a*a*b` tries every way to share a
// name among its stars. Here each place in the expression is tried once at each place in the text.
import { kept } from "./memo.ts";

const TOKEN = /\(\?[:!]|\[(?:\\.|[^\]\\])*\]|\\u\w{4}|\\.|[^]/g;
const MOST_FOR_V8 = { repeats: 2, choices: 6 };

interface State {
  /** One character, or an anchor. */
  readonly atom?: RegExp;
  /** The start of what must not match here. */
  readonly unless?: State;
  readonly next: State[];
}

/** A piece of an expression, by the states through which it is entered and left. */
type Piece = readonly [first: State, last: State];

/** Matches as `expression` does. It must start with `^`, and have only groups, `(?!…)`, `|`, `*`, `+` and `?`. */
export function withoutBacktracking(expression: RegExp): Pick<RegExp, "test"> {
  const tokens: string[] = expression.source.match(TOKEN)!;
  if (isHarmless(tokens)) return expression;
  const [first] = alternatives(tokens.reverse(), expression.flags);
  return { test: (text) => reachesEnd(first, 0, text, new Map()) };
}

function isHarmless(tokens: readonly string[]): boolean {
  const repeated = tokens.filter((token, i) => token !== "\\/" && ["*", "+"].includes(tokens[i + 1]));
  const choices = tokens.filter((token) => token === "|" || token === "?");
  return !repeated.includes(")") && repeated.length <= MOST_FOR_V8.repeats && choices.length <= MOST_FOR_V8.choices;
}

/** Takes tokens from the end of the list, up to the `)` that closes the group. */
function alternatives(tokens: string[], flags: string): Piece {
  const [first, last]: Piece = [{ next: [] }, { next: [] }];
  let end = first;
  for (let token = tokens.pop(); token !== undefined && token !== ")"; token = tokens.pop()) {
    const piece: Piece = token === "|" ? [last, first] : repeated(single(token, tokens, flags), tokens);
    end.next.push(piece[0]);
    end = piece[1];
  }
  end.next.push(last);
  return [first, last];
}

function single(token: string, tokens: string[], flags: string): Piece {
  if (token === "(?:") return alternatives(tokens, flags);
  const state = token === "(?!"
    ? { unless: alternatives(tokens, flags)[0], next: [] }
    : { atom: new RegExp(token, `${flags}y`), next: [] };
  return [state, state];
}

function repeated([first, last]: Piece, tokens: string[]): Piece {
  if (!["*", "+", "?"].includes(tokens.at(-1)!)) return [first, last];
  const sign = tokens.pop();
  const after: State = { next: [] };
  last.next.push(after, ...sign === "?" ? [] : [first]);
  return [{ next: sign === "+" ? [first] : [first, after] }, after];
}

/** `known` has the answers for the searches that `unless` has started in this text. */
function reachesEnd(first: State, start: number, text: string, known: Map<State, boolean[]>): boolean {
  const seen = new Map<State, boolean[]>();
  const rowOf = (table: typeof seen, state: State) => kept(table, state, () => []);
  const open: [State, number][] = [[first, start]];
  while (open.length > 0) {
    const [state, at] = open.pop()!;
    const { atom, unless, next } = state;
    if (rowOf(seen, state)[at]) continue;
    rowOf(seen, state)[at] = true;
    if (unless && (rowOf(known, unless)[at] ??= reachesEnd(unless, at, text, known))) continue;
    if (atom) atom.lastIndex = at;
    if (atom?.test(text) === false) continue;
    if (next.length === 0) return true;
    for (const following of next) open.push([following, atom?.lastIndex ?? at]);
  }
  return false;
}
