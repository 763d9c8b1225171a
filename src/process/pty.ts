// What a command needs around `script` to have a terminal that behaves: a size, no echo of given input, an end to it.
import { stat } from "../core/path.ts";
import { ignore, sleep } from "../core/wait.ts";
import { windowSize } from "../core/window_size.ts";
import type { TerminalSetup } from "./launch.ts";
import type { ProcessSpec } from "./runner.ts";

const LINE_ENDS = [10, 13];
/** Ctrl-D. It hands the unfinished line to the reader, and where there is none it ends the input. */
const END_OF_TEXT = 4;
/** A terminal drops what goes beyond this in one line. */
const LONGEST_LINE = Deno.build.os === "linux" ? 4000 : 1000;
/** Once its input has closed, util-linux's `script` reads this much more and drops the rest. */
const LAST_READ = 8192;
const POLL_SECONDS = 0.005;

export class Pty implements Disposable {
  readonly setup: TerminalSetup;
  #isOver = false;
  #writer?: WritableStreamDefaultWriter<Uint8Array>;

  constructor({ stdin, noEcho }: ProcessSpec) {
    // `script` copies the size from its own input, if that is a terminal.
    const hasSize = stdin === "inherit" && Deno.stdin.isTerminal();
    this.setup = {
      size: hasSize ? undefined : windowSize(),
      echoFile: noEcho ? Deno.makeTempFileSync({ prefix: "duty-" }) : undefined,
    };
  }

  /** Types into `pipe`, once the terminal is ready for it. */
  input(pipe: WritableStream<Uint8Array>): WritableStream<Uint8Array> {
    const writer = pipe.getWriter();
    this.#writer = writer;
    let column = 0;
    let total = 0;
    return new WritableStream({
      start: () => this.#untilEchoIsOff(),
      write: (bytes) => {
        const typed: number[] = [];
        for (const byte of bytes) {
          typed.push(byte);
          column = LINE_ENDS.includes(byte) ? 0 : column + 1;
          if (column < LONGEST_LINE) continue;
          typed.push(END_OF_TEXT);
          column = 0;
        }
        total += typed.length;
        return writer.write(Uint8Array.from(typed));
      },
      close: async () => {
        if (column > 0) await writer.write(Uint8Array.of(END_OF_TEXT));
        // A closed pipe is better where it is safe: `script` then times its Ctrl-D, so that a line editor sees it too.
        await (total < LAST_READ ? writer.close() : writer.write(Uint8Array.of(END_OF_TEXT)));
      },
    });
  }

  [Symbol.dispose](): void {
    this.#isOver = true;
    this.#writer?.abort().catch(ignore);
    if (this.#isEchoOn()) Deno.removeSync(this.setup.echoFile!);
  }

  #isEchoOn(): boolean {
    return !!this.setup.echoFile && !!stat(this.setup.echoFile);
  }

  async #untilEchoIsOff(): Promise<void> {
    while (!this.#isOver && this.#isEchoOn()) await sleep(POLL_SECONDS);
  }
}
