// deno-lint-ignore-file no-control-regex
import { NOTHING } from "../../core/bytes.ts";
import { Interrupted } from "../../core/error.ts";
import { abortable, ignore, settlesWithin, sleep } from "../../core/wait.ts";
import { isInBackground } from "./foreground.ts";
import { keyReading, stty } from "./modes.ts";

export const CTRL_D = "\x04";
const CTRL_C = "\x03";
/** No echo and no line editing. */
const KEY_BY_KEY = ["-icanon", "-echo", "min", "1", "time", "0"];
const PAUSE_SECONDS = 0.1;
const POLL_SECONDS = 0.02;
const KEY = /^(\x1b\[[0-?]*[@-~]|\x1bO[A-Z]|[^])/u;
/** The start of what an arrow or a function key sends. */
const UNFINISHED_KEY = /^\x1b(\[[0-?]*|O)?$/;

/** What each editing key takes off the end. */
const ERASED: Readonly<Record<string, RegExp>> = { "\x7f": /.$/u, "\b": /.$/u, "\x15": /.*/u, "\x17": /\S*\s*$/u };

/** `line` after `key`, which is a character, Backspace, Ctrl-U or Ctrl-W. Other keys change nothing. */
export function edited(line: string, key: string): string {
  if (Object.hasOwn(ERASED, key)) return line.replace(ERASED[key], "");
  return /\p{Cc}/u.test(key) ? line : line + key;
}

/** Gives the next byte, `undefined` if none comes for a moment, or `null` at the end of the input. */
interface ByteSource extends Disposable {
  read(signal?: AbortSignal): Promise<Uint8Array | undefined | null>;
}

/** Reads the terminal key by key, and not a byte more, so that what is typed ahead stays for the commands. */
export class Keyboard implements Disposable {
  /** Whether the terminal has gone. */
  hasEnded = false;
  readonly #held = new DisposableStack();
  readonly #decoder = new TextDecoder();
  #unread = "";

  private constructor(private readonly source: ByteSource, private readonly signal?: AbortSignal, isOptional = false) {
    this.#held.use(source);
    const saved = modesInForeground();
    if (saved === undefined) {
      Deno.stdin.setRaw(true);
      this.#held.defer(() => void (Deno.stdin.isTerminal() && Deno.stdin.setRaw(false)));
      return;
    }
    const set = (...modes: string[]) => void (isOptional && isInBackground() || stty(...modes));
    const setModes = () => set(...KEY_BY_KEY, ...signal ? [] : ["-isig"]);
    setModes();
    keyReading.isOn = true;
    this.#held.defer(() => {
      keyReading.isOn = false;
      set(saved);
    });
    if (!signal) return;
    // After Ctrl-Z, the shell hands the terminal back in its own modes.
    Deno.addSignalListener("SIGCONT", setModes);
    this.#held.defer(() => Deno.removeSignalListener("SIGCONT", setModes));
  }

  /**
   * `signal` is the run's, which Ctrl-C aborts. Before a run there is none, and Ctrl-C is read as a key. A job in the
   * background is stopped until `fg`, unless its keys are optional.
   */
  static async open(signal?: AbortSignal, { isOptional = false } = {}): Promise<Keyboard> {
    return new Keyboard(await pollingSource(isOptional).catch(blockingSource), signal, isOptional);
  }

  /** The next key, or `""` if none has come for a moment. The end of the input reads as Ctrl-D. Ctrl-C throws. */
  async next(): Promise<string> {
    if (this.#unread === "") await this.#read();
    while (UNFINISHED_KEY.test(this.#unread) && await this.#read());
    const key = KEY.exec(this.#unread)?.[0] ?? "";
    this.#unread = this.#unread.slice(key.length);
    if (key === CTRL_C) throw new Interrupted("SIGINT", true);
    return key;
  }

  [Symbol.dispose](): void {
    this.#held.dispose();
  }

  /** Says whether a byte has come. */
  async #read(): Promise<boolean> {
    const byte = await this.source.read(this.signal);
    this.hasEnded = byte === null;
    this.#unread += byte === null ? CTRL_D : this.#decoder.decode(byte ?? NOTHING, { stream: true });
    return Boolean(byte);
  }
}

/** A read cannot be called off, and one that was left waiting would take a command's input. So none waits. */
async function pollingSource(isOptional: boolean): Promise<ByteSource> {
  if (Deno.build.os === "windows") throw new Deno.errors.NotSupported();
  const { closeSync, constants, openSync, readSync } = await import("node:fs");
  const device = openSync("/dev/tty", constants.O_RDONLY | constants.O_NONBLOCK);
  return {
    async read(signal) {
      const byte = new Uint8Array(1);
      for (let waited = 0; waited < PAUSE_SECONDS; waited += POLL_SECONDS) {
        signal?.throwIfAborted();
        if (isOptional && isInBackground()) return undefined;
        try {
          return readSync(device, byte) > 0 ? byte : null;
        } catch (error) {
          if (!/EAGAIN|EINTR|WouldBlock/.test(`${Object(error).code} ${Object(error).name}`)) return null;
        }
        await sleep(POLL_SECONDS, signal);
      }
    },
    [Symbol.dispose]: () => closeSync(device),
  };
}

/** The read that is under way. It outlasts a question that was given up, and serves the next. */
let reading: Promise<Uint8Array | null> | undefined;

/** For Windows, and for a terminal that is not the controlling one. */
function blockingSource(): ByteSource {
  return {
    async read(signal) {
      const byte = new Uint8Array(1);
      reading ??= Deno.stdin.read(byte).then((count) => count ? byte : null, () => null);
      if (!await abortable(settlesWithin(reading, PAUSE_SECONDS), signal)) return undefined;
      const result = await reading;
      reading = undefined;
      return result;
    },
    [Symbol.dispose]: ignore,
  };
}

/** In the background the modes are the shell's. Setting one, even to what it is, stops the job until `fg`. */
function modesInForeground(): string | undefined {
  if (isInBackground()) stty("opost");
  return stty("-g");
}
