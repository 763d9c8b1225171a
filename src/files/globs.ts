import { gitFiles } from "../core/git_files.ts";
import { pathKey } from "../core/path.ts";
import { isOutside, type Pattern, patternsOf } from "./glob_pattern.ts";

/** Entered only by a glob that names them: both change by themselves. */
const PRIVATE_FOLDERS = [".git", ".duty"];

export interface GlobOptions {
  readonly areOutputs?: boolean;
  /** Keeps wildcards out of `node_modules`. A folder that is matched as a whole still includes the ones below it. */
  readonly skipsNodeModules?: boolean;
  /** Tells a search which of those it need not enter either, by their absolute paths. */
  readonly isInstalled?: (nodeModules: string) => boolean;
}

/**
 * A list of globs over paths with `/`. A folder stands for all that is in it, and the last glob that matches decides.
 */
export class Globs {
  readonly patterns: readonly Pattern[];
  /** Where a search has to start. */
  readonly bases: readonly string[];
  /** With `gitFiles`, which of the files that git lists are meant too. All else here is about the other globs. */
  readonly ofGitFiles?: Globs;
  readonly #top: GlobsInFolder;

  constructor(readonly texts: readonly string[], readonly options: GlobOptions = {}) {
    const at = texts.lastIndexOf(gitFiles);
    if (at >= 0) this.ofGitFiles = new Globs([".", ...texts.slice(at + 1)]);
    this.patterns = texts.filter((text) => text !== gitFiles).flatMap((text) => patternsOf(text, options.areOutputs));
    const bases = new Map(this.patterns.filter(({ excludes }) => !excludes).map(({ base }) => [pathKey(base), base]));
    this.bases = [...bases].filter(([key]) => !bases.keys().some((other) => isBelow(key, other))).map(([, it]) => it);
    this.#top = new GlobsInFolder(this, this.patterns.map((_, pattern) => ({ pattern, step: 0 })), NONE);
  }

  matches(path: string): boolean {
    const names = path.split("/");
    const name = names.pop()!;
    return this.#descend(names)?.matches(name) ?? false;
  }

  /** Whether a search has to look inside `folder`. */
  enters(folder: string): boolean {
    return this.inside(folder) !== undefined;
  }

  /** What is left of the globs inside `folder`, or nothing if nothing in there can match. */
  inside(folder: string): GlobsInFolder | undefined {
    return folder === "" ? this.#top : this.#descend(folder.split("/"));
  }

  /** The globs that match none of `paths`. */
  unused(paths: readonly string[]): string[] {
    const wanted = new Set(this.patterns.filter(({ excludes }) => !excludes).map(({ text }) => text));
    for (const [pattern, { text, base }] of this.patterns.entries()) {
      const alone = new GlobsInFolder(this, [{ pattern, step: 0 }], NONE);
      const isMatched = (path: string) => {
        const names = path.split("/");
        return this.#descend(names.slice(0, -1), alone)?.matches(names.at(-1)!);
      };
      if (wanted.has(text) && paths.some((path) => pathKey(path).startsWith(pathKey(base)) && isMatched(path))) {
        wanted.delete(text);
      }
    }
    return [...wanted];
  }

  #descend(names: readonly string[], from = this.#top): GlobsInFolder | undefined {
    return names.reduce<GlobsInFolder | undefined>((globs, name) => globs?.enter(name), from);
  }
}

/** How far a pattern has got: the step that the next name has to match. */
interface Position {
  readonly pattern: number;
  readonly step: number;
}

const NONE = -1;

/** The globs as they apply to the names in one folder. */
export class GlobsInFolder {
  readonly #positions: Position[] = [];

  /** `covering` is the last pattern that has matched this folder or one above it. */
  constructor(private readonly globs: Globs, positions: readonly Position[], private readonly covering: number) {
    // An earlier glob still counts in a covered folder, since it may name a private one.
    for (const position of positions) if (position.pattern > covering || this.#includes(covering)) this.#add(position);
  }

  /** Equal for two folders in which the same paths match. */
  get key(): string {
    const positions = this.#positions.map(({ pattern, step }) => `${pattern}.${step}`);
    return `${this.covering} ${positions.sort()}`;
  }

  /** Whether the folder `name`, which the globs lead into, is to be passed over all the same. */
  passesOver(name: string, absolute: string): boolean {
    return name === "node_modules" && !!this.globs.options.isInstalled?.(absolute);
  }

  matches(name: string): boolean {
    let last = this.covering;
    for (const { pattern, step } of this.#positions) {
      const { steps } = this.globs.patterns[pattern];
      if (pattern > last && step === steps.length - 1 && steps[step].accepts(name)) last = pattern;
    }
    return this.#includes(last);
  }

  /** The globs inside the folder `name`, or nothing if nothing in there can match. No wildcard leads up. */
  enter(name: string): GlobsInFolder | undefined {
    const isApart = PRIVATE_FOLDERS.includes(pathKey(name)) || isOutside(name);
    const mustBeNamed = isApart || (name === "node_modules" && this.globs.options.skipsNodeModules);
    let covering = isApart ? NONE : this.covering;
    const positions: Position[] = [];
    for (const { pattern, step } of this.#positions) {
      const { steps, excludes } = this.globs.patterns[pattern];
      const { accepts, repeats, isLiteral } = steps[step];
      if (!accepts(name) || (mustBeNamed && !isLiteral && !excludes)) continue;
      if (step === steps.length - 1) covering = Math.max(covering, pattern);
      else positions.push({ pattern, step: repeats ? step : step + 1 });
    }
    const canMatch = this.#includes(covering) ||
      positions.some(({ pattern }) => pattern > covering && this.#includes(pattern));
    return canMatch ? new GlobsInFolder(this.globs, positions, covering) : undefined;
  }

  #add({ pattern, step }: Position): void {
    if (this.#positions.some((known) => known.pattern === pattern && known.step === step)) return;
    this.#positions.push({ pattern, step });
    if (this.globs.patterns[pattern].steps[step].repeats) this.#add({ pattern, step: step + 1 });
  }

  #includes(pattern: number): boolean {
    return pattern !== NONE && !this.globs.patterns[pattern].excludes;
  }
}

function isBelow(path: string, folder: string): boolean {
  return folder === "" ? !isOutside(path) : path.startsWith(`${folder}/`);
}
