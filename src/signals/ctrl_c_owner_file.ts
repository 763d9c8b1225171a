// How a run tells the `--watch` above it that a command has Ctrl-C to itself: a file that gains a sign for each event.
import { attempt } from "../core/error.ts";
import { readOrEmpty } from "../core/text_file.ts";

const VARIABLE = "DUTY_CTRL_C_OWNER";
const SIGNS = { "command owns it": "(", "command has had one": "c", "duty owns it": ")" } as const;

/** The run's end. Whoever asked may have gone. */
export function announceCtrlC(event: keyof typeof SIGNS): void {
  const path = Deno.env.get(VARIABLE);
  if (path) attempt(() => Deno.writeTextFileSync(path, SIGNS[event], { create: false, append: true }));
}

/** The end of the process that has started the run. */
export class CtrlCOwnerFile implements Disposable {
  /** Without a temporary folder all still works, except that Ctrl-C always ends the watching. */
  readonly #path = attempt(() => Deno.makeTempFileSync({ prefix: "duty-" }));

  /** The variables that the run needs. */
  get env(): Record<string, string> {
    return this.#path ? { [VARIABLE]: this.#path } : {};
  }

  /**
   * Whether a Ctrl-C may be a command's, which can have ended before this process hears of it. The run's exit code then
   * tells whether it was.
   */
  get mayBeCommands(): boolean {
    const signs = readOrEmpty(this.#path!);
    return signs.endsWith(SIGNS["command owns it"]) || signs.includes(SIGNS["command has had one"]);
  }

  [Symbol.dispose](): void {
    attempt(() => Deno.removeSync(this.#path!));
  }
}
