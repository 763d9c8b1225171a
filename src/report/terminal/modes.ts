import { attempt } from "../../core/error.ts";
import { ignore } from "../../core/wait.ts";
import type { Channel } from "./channel.ts";
import { isInBackground } from "./foreground.ts";
import type { WriteQueue } from "./write_queue.ts";

/** No colour, lines that wrap, and a visible cursor. */
const PLAIN_CURSOR = "\x1b[0m\x1b[?7h\x1b[?25h";
/** Entering the alternate screen first makes leaving it harmless where it was not in use. */
const MAIN_SCREEN = "\x1b[?1049h\x1b[?1049l";
/** No reports of the mouse, the focus or pastes, and ordinary arrow keys. */
const PLAIN_INPUT = "\x1b[?1000l\x1b[?1002l\x1b[?1003l\x1b[?1006l\x1b[?1004l\x1b[?2004l\x1b[?1l\x1b>";

/** Set while duty reads key by key. Whoever does so puts the modes back. */
export const keyReading = { isOn: false };

/** Puts back what a command that was killed could not: echo, line editing, the cursor. */
export class TerminalModes {
  #saved?: string;
  #hasLooked = false;
  #isQueued = false;
  #hadScreen = false;

  constructor(private readonly screen: Channel | undefined, private readonly queue: WriteQueue) {}

  get isInBackground(): boolean {
    return isInBackground();
  }

  /** Call before a command starts. The first call in the foreground counts. */
  remember(): void {
    if (this.#hasLooked || isInBackground()) return;
    this.#hasLooked = true;
    if (!isOwnedByPager()) this.#saved = stty("-g");
  }

  /** Restores once nobody has borrowed the terminal. Many commands that end together need only one turn. */
  restoreInTurn(hadScreen: boolean): void {
    this.#hadScreen ||= hadScreen;
    if (this.#isQueued) return;
    this.#isQueued = true;
    this.queue.inTurn(() => {
      const wasFullScreen = this.#hadScreen;
      this.#isQueued = false;
      this.#hadScreen = false;
      return this.restore(wasFullScreen);
    });
  }

  /** `hadScreen` says that the command's output went to the terminal unchanged. */
  async restore(hadScreen: boolean): Promise<void> {
    if (isInBackground()) return;
    if (this.#saved && !keyReading.isOn) await Promise.try(() => sttyCommand([this.#saved!]).output()).catch(ignore);
    await this.screen?.writeAsync((hadScreen ? MAIN_SCREEN + PLAIN_INPUT : "") + PLAIN_CURSOR, ignore);
  }
}

/** Runs `stty` on the terminal, and gives what it prints if it works. */
export function stty(...args: string[]): string | undefined {
  if (Deno.build.os === "windows") return undefined;
  const output = attempt(() => sttyCommand(args).outputSync());
  return output?.success ? new TextDecoder().decode(output.stdout).trim() : undefined;
}

function sttyCommand(args: string[]): Deno.Command {
  if (Deno.stdin.isTerminal()) return new Deno.Command("stty", { args, stdin: "inherit" });
  return new Deno.Command("/bin/sh", { args: ["-c", 'exec stty "$@" </dev/tty', "sh", ...args] });
}

/** In `duty | less` the modes are the pager's, and must not come back after it has quit. */
function isOwnedByPager(): boolean {
  return !Deno.stdout.isTerminal() && /(^|\s)-icanon\b/.test(stty("-a") ?? "");
}
