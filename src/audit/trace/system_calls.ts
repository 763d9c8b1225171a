// Takes strace's lines apart. Its text is plain ASCII: all else in a name is escaped.
import { DutyError } from "../../core/error.ts";

/** A name that a call was given. It is relative to `folder` if there is one, and else to the process's. */
export interface Operand {
  readonly name: string;
  readonly folder?: string;
}

export interface SystemCall {
  readonly name: string;
  readonly operands: readonly Operand[];
  /** The arguments, without any text that a program chose. */
  readonly flags: string;
  /** The process's folder, where strace has given it. */
  readonly cwd?: string;
  /** Nothing if the call never returned. */
  readonly result?: number;
  /** Such as `ENOENT`. */
  readonly error?: string;
  /** The real path behind the last descriptor, which for `open` is the one that it gave. */
  readonly file?: string;
}

/** `pid` is a thread's id. There is no `call` where it has ended, or has only begun one. */
export interface TraceLine {
  readonly pid: number;
  readonly call?: SystemCall;
  readonly hasEnded?: boolean;
}

const LINE = /^(\d+) +(?:<\.\.\. [\w?]+ resumed>(.*)|\+\+\+ (.*) \+\+\+|--- .* ---|([\w?]+\(.*))$/;
const UNFINISHED = / <(?:unfinished|detached|pid changed to (\d+)) \.\.\.>$/;
const TEXT = /(?:(AT_FDCWD|\d+)<((?:[^>\\]|\\.)*)>(?:\(deleted\))?(?:, "((?:[^"\\]|\\.)*)")?)|"((?:[^"\\]|\\.)*)"/g;
const CALL = /^([\w?]+)\((.*)\) += (?:(-?\d+)|\?)(?: (E[A-Z_\d]+))?/;
const ESCAPES = /(?:\\(?:[0-7]{1,3}|.))+/g;
const BY_LETTER: Readonly<Record<string, number>> = { t: 9, n: 10, v: 11, f: 12, r: 13 };
const DECODER = new TextDecoder("utf-8", { ignoreBOM: true });

/** Takes a trace in pieces of any size. */
export class TraceParser {
  #rest = "";
  /** The first half of each thread's call that another thread's line has interrupted. */
  readonly #begun = new Map<number, string>();

  /** Whether the text so far ends inside a line. */
  get isMidLine(): boolean {
    return this.#rest !== "";
  }

  *push(text: string): Generator<TraceLine> {
    const lines = (this.#rest + text).split("\n");
    this.#rest = lines.pop()!;
    for (const line of lines) yield this.#parse(line);
  }

  #parse(line: string): TraceLine {
    const [, id, resumed, ending, started] = LINE.exec(line) ?? damaged(line);
    const pid = Number(id);
    if (ending !== undefined) return this.#end(pid, ending);
    if (resumed === undefined && started === undefined) return { pid };
    const text = started ?? (this.#begun.get(pid) ?? damaged(line)) + resumed;
    this.#begun.delete(pid);
    const unfinished = text.endsWith("...>") && UNFINISHED.exec(text);
    if (!unfinished) return { pid, call: callIn(text) ?? damaged(line) };
    this.#begun.set(pid, text.slice(0, unfinished.index));
    return { pid };
  }

  /** A thread that starts a program takes its process's id, under which its call is resumed. */
  #end(pid: number, ending: string): TraceLine {
    const thread = Number(/^superseded by execve in pid (\d+)/.exec(ending)?.[1] ?? pid);
    if (thread !== pid) this.#begun.set(pid, this.#begun.get(thread) ?? "execve(");
    this.#begun.delete(thread);
    return { pid: thread, hasEnded: true };
  }
}

function callIn(text: string): SystemCall | undefined {
  const operands: Operand[] = [];
  let cwd: string | undefined;
  let file: string | undefined;
  const bare = text.replace(TEXT, (_, descriptor?: string, path?: string, inPath?: string, alone?: string) => {
    const folder = path === undefined ? undefined : unescaped(path);
    const name = inPath ?? alone;
    if (descriptor === "AT_FDCWD") cwd = folder;
    if (name === undefined) file = folder;
    else operands.push({ name: unescaped(name), folder });
    return descriptor ?? "";
  });
  const [, name, flags, result, error] = CALL.exec(bare) ?? [];
  return name ? { name, operands, flags, cwd, result: result ? Number(result) : undefined, error, file } : undefined;
}

/** Bytes that are not UTF-8 become U+FFFD. */
function unescaped(text: string): string {
  if (!text.includes("\\")) return text;
  const byteOf = ([, code]: string[]) => /\d/.test(code) ? parseInt(code, 8) : BY_LETTER[code] ?? code.charCodeAt(0);
  return text.replace(ESCAPES, (run) => DECODER.decode(Uint8Array.from(run.matchAll(/\\([0-7]{1,3}|.)/g), byteOf)));
}

function damaged(line: string): never {
  throw new DutyError(`its trace is damaged at ${JSON.stringify(line.slice(0, 200))}`);
}
