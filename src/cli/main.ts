import { VERSION } from "../core/meta.ts";
import { asOnDisk, isWindows } from "../core/path.ts";
import type { Executor } from "../execute/executor.ts";
import { followParent } from "../runtime/parent.ts";
import { dieOfCtrlC } from "../signals/die_of_ctrl_c.ts";
import { Program } from "./program.ts";

/** What makes a program of one's own. */
export interface MainOptions {
  /** Its name in help, errors and completion, and of its config files and variables. */
  name?: string;
  /** What `--version` prints. */
  version?: string;
  /** Its duties: a collection, a module or a plain object. Without them it looks for a dutyfile. */
  duties?: object;
  /** A subclass of `Executor`. What the command line asks for passes through its four methods for calls. */
  executor?: new (duties: object) => Executor;
  /** Its arguments. `Deno.args` by default. */
  args?: readonly string[];
}

/**
 * Runs duty's command line, and exits with its code.
 *
 * ```ts ignore
 * import { duty, main } from "@x/duty";
 *
 * const deploy = duty("Ship it.", "./deploy");
 * await main({ name: "ops", version: "1.0.0", duties: { deploy } });
 * ```
 */
export async function main(options: MainOptions = {}): Promise<never> {
  const { name = "duty", version = VERSION, duties, executor, args = Deno.args } = options;
  Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 30); // Our own frames are left out, and use up the usual 10.
  const { exit } = Deno; // Taken now, because a run replaces it to let clean-ups finish.
  try {
    followParent();
    if (isWindows) Deno.chdir(asOnDisk(Deno.cwd())); // It keeps the spelling that the user typed.
    const code = await new Program({ name, version, duties, executor }, args).run();
    dieOfCtrlC(code);
    return exit(code);
  } catch (error) {
    if (!(error instanceof Deno.errors.NotCapable)) throw error;
    console.error(`${name}: it starts programs of all kinds, and so needs all permissions. Use deno run -A`);
    return exit(1);
  }
}
