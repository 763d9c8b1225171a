import { isWithin, join, relative, withSlashes } from "../core/path.ts";
import type { Globs } from "./globs.ts";

/** Globs, and the absolute folder that they are relative to. */
export class FolderGlobs {
  #bases?: string[];

  constructor(readonly folder: string, readonly globs: Globs) {}

  get isEmpty(): boolean {
    return this.globs.bases.length === 0;
  }

  /** The absolute paths at or below which all matches lie. */
  get bases(): readonly string[] {
    return this.#bases ??= this.globs.bases.map((base) => join(this.folder, base));
  }

  /** Whether the globs match an absolute path. */
  contains(path: string): boolean {
    return this.globs.matches(relative(this.folder, path)) || this.#containsAsAbsolute(path);
  }

  /** Whether the two could have a file in common, judged by their bases alone. */
  isNear(other: FolderGlobs): boolean {
    return this.bases.some((mine) => other.bases.some((theirs) => isWithin(mine, theirs) || isWithin(theirs, mine)));
  }

  #containsAsAbsolute(path: string): boolean {
    const hasAbsoluteGlob = this.globs.bases.some((base) => /^(\/|\w:\/)/.test(base));
    return hasAbsoluteGlob && this.globs.matches(withSlashes(path));
  }
}
