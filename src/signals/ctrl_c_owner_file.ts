// How a run tells the `--watch` above it that a command has Ctrl-C to itself: a file that is empty while none has.
import { attempt } from "../core/error.ts";

const VARIABLE = "DUTY_CTRL_C_OWNER";

/** The run's end. */
export function announceCtrlCOwner(isCommandOwner: boolean): void {
  const path = Deno.env.get(VARIABLE);
  try {
    if (path) Deno.writeTextFileSync(path, isCommandOwner ? "command" : "", { create: false });
  } catch { /* Whoever asked has gone. */ }
}

/** The end of the process that has started the run. */
export class CtrlCOwnerFile implements Disposable {
  /** Without a temporary folder all still works, except that Ctrl-C always ends the watching. */
  readonly #path = attempt(() => Deno.makeTempFileSync({ prefix: "duty-" }));

  /** The variables that the run needs. */
  get env(): Record<string, string> {
    return this.#path ? { [VARIABLE]: this.#path } : {};
  }

  get isCommandOwner(): boolean {
    return !!attempt(() => Deno.statSync(this.#path!).size);
  }

  [Symbol.dispose](): void {
    attempt(() => Deno.removeSync(this.#path!));
  }
}
