import { blaming, DutyError } from "../core/error.ts";
import { resolve, stat } from "../core/path.ts";

/**
 * Where a duty's commands run. A duty under a `root` has a folder of its own. Any other follows the process, so that its
 * code and its commands agree on what a relative path means.
 */
export class WorkingFolder implements Disposable {
  readonly #moves = new DisposableStack();
  #own?: string;
  #isImagined = false;

  constructor(own: string | undefined) {
    this.#own = own;
  }

  get path(): string {
    return this.#own ?? Deno.cwd();
  }

  /** Set where the process is not in the folder. */
  get own(): string | undefined {
    return this.#own;
  }

  /** Whether it is a folder that only a dry command has made. */
  get isImagined(): boolean {
    return this.#isImagined;
  }

  /** `ctx.cd`. Returns the way back. */
  move(folder: string, { dry, concurrent }: { dry?: boolean; concurrent: boolean }): Disposable {
    if (this.#own === undefined && concurrent) {
      throw new DutyError("ctx.cd moves the whole process, and this duty runs beside others. Use the workdir option");
    }
    const target = this.#resolve(folder);
    const info = stat(target);
    if (!info && !dry) throw new DutyError(`ctx.cd: folder not found: ${folder}`);
    if (info && !info.isDirectory) throw new DutyError(`ctx.cd: not a folder: ${folder}`);
    const back = this.#moves.use(new DisposableStack());
    back.defer(info && this.#own === undefined ? moveProcess(target) : this.#moveAlone(target, !info));
    return back;
  }

  /** Undoes the moves that were never closed. */
  [Symbol.dispose](): void {
    this.#moves.dispose();
  }

  /** `~` is the home folder, unless there is a folder of that very name. */
  #resolve(folder: string): string {
    const home = Deno.env.get("HOME") ?? Deno.env.get("USERPROFILE");
    const isHome = home && /^~($|[\\/])/.test(folder) && !stat(resolve(this.path, "~"));
    return resolve(this.path, isHome ? home + folder.slice(1) : folder);
  }

  #moveAlone(target: string, isImagined: boolean): () => void {
    const before = { own: this.#own, isImagined: this.#isImagined };
    this.#own = target;
    this.#isImagined = isImagined;
    return () => {
      this.#own = before.own;
      this.#isImagined = before.isImagined;
    };
  }
}

function moveProcess(target: string): () => void {
  const previous = Deno.cwd();
  blaming("ctx.cd", () => Deno.chdir(target));
  return () => Deno.chdir(previous);
}
