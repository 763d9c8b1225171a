// How a run tells the `--watch` above it that a command has Ctrl-C to itself: a file that gains a sign for each event.
import { attempt } from "../core/error.ts";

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
  #received = 0;

  /** The variables that the run needs. */
  get env(): Record<string, string> {
    return this.#path ? { [VARIABLE]: this.#path } : {};
  }

  /** Call once for each Ctrl-C. Says whether it was a command's, which may have ended before this process heard of it. */
  receive(): boolean {
    const signs = attempt(() => Deno.readTextFileSync(this.#path!)) ?? "";
    const hadByCommands = signs.split(SIGNS["command has had one"]).length - 1;
    return ++this.#received <= hadByCommands || (signs !== "" && !signs.endsWith(SIGNS["duty owns it"]));
  }

  [Symbol.dispose](): void {
    attempt(() => Deno.removeSync(this.#path!));
  }
}
