// A task's globs as duty needs them, and whether its outputs are its alone.
import { gitFiles } from "../../../core/git_files.ts";
import { relative } from "../../../core/path.ts";
import { FolderGlobs } from "../../../files/folder_globs.ts";
import { expandBraces } from "../../../files/glob_pattern.ts";
import { Globs } from "../../../files/globs.ts";
import { commonPath } from "../../../files/overlap.ts";
import { walk } from "../../../files/walk.ts";
import { type RepositoryFiles, withRepositoryFiles } from "../../../workspace/git/unignored.ts";
import { entryPointsOf } from "../../../workspace/graph/entry_points.ts";
import { pathIn } from "../../../workspace/paths.ts";
import { scriptOf, type Target, type TurboPackages } from "./packages.ts";
import type { Note } from "./turbo_json.ts";

export interface TaskFiles {
  readonly inputs: readonly string[];
  readonly outputs?: readonly string[];
  readonly clean?: "own";
}

/** So many files of git's in an ignored folder, such as a `.gitkeep`, are taken to be written by hand. */
const MOST_GUESTS = 3;
const TOOL_CACHE = /^[^!{]*(tsbuildinfo(\.json)?|\.(eslint|prettier|stylelint)cache)$/;
/** A list of outputs often names these where no member uses the tool, and so no `.gitignore` has them. */
const TOOL_FOLDER = /(^|\/)(\.(astro|next|nuxt|output|svelte-kit|vercel)|storybook-static)\//;
const PLAIN = /^[^*?[\]{}\\]+$/;
const SHARED =
  "some of their outputs are shared with git or another task, so they are skipped but may never be restored";
const NO_INPUTS = "their inputs match nothing in some members, which use gitFiles instead";

export class RepositoryView {
  private constructor(
    private readonly packages: TurboPackages,
    /** Those that git does not ignore, from the root. */
    readonly files: readonly string[],
    private readonly ignored: ReadonlySet<string>,
    private readonly claims: readonly (Target & { outputs: FolderGlobs })[],
    private readonly note: Note,
  ) {}

  static of(packages: TurboPackages, note: Note): Promise<RepositoryView> {
    const claims = packages.targets.filter(scriptOf)
      .map((target) => ({ ...target, outputs: globsIn(target, listOf(target, "outputs", packages)) }));
    const samples = claims.flatMap((claim) => samplesOf(claim, claim.outputs.globs.texts).flat());
    return withRepositoryFiles(packages.root.source.folder, {}, async ({ files, ignoredAmong }: RepositoryFiles) => {
      const asked = [...new Set(samples)].filter((path) => !isOutside(path));
      const ignored = new Set(asked.length > 0 ? await ignoredAmong(asked) : []);
      return new RepositoryView(packages, files, ignored, claims, note);
    });
  }

  filesOf(target: Target): TaskFiles {
    const inputs = this.#inputsOf(target);
    const outputs = this.#resultsOf(target);
    if (outputs.every(excludes)) return { inputs };
    const kept = this.#sourcesAmong(target, outputs);
    const offered = entryPointsOf(target.owner.source).paths.map((path) => relative(target.owner.source.folder, path));
    const isGuest = (path: string) => PLAIN.test(path) && path !== "package.json" && !offered.includes(path);
    const areGuests = kept.length <= MOST_GUESTS && kept.every(isGuest);
    if (areGuests && this.#isAlone(target, inputs, outputs)) {
      return { inputs, outputs: asChoices([...outputs, ...kept.map((path) => `!${path}`)]), clean: "own" };
    }
    this.note(SHARED, target.task);
    return { inputs, outputs: asChoices(outputs) };
  }

  isOutput(globs: FolderGlobs): boolean {
    return this.claims.some(({ outputs }) => commonPath(globs, outputs));
  }

  /** One of the outputs that are there already and that git ignores, from the root. */
  findOldOutput(): string | undefined {
    const sources = new Set(this.files);
    for (const { owner, outputs } of this.claims) {
      const paths = [...walk(outputs.folder, outputs.globs, false)].filter(([, info]) => !info.isDirectory);
      const old = paths.map(([path]) => pathIn(owner.source.path, path)).find((path) => !sources.has(path));
      if (old) return old;
    }
  }

  /** Its outputs, less tools' caches and coverage that is not asked for. Tasks often share those, or never write them. */
  #resultsOf(target: Target): string[] {
    const isByProduct = (glob: string) =>
      TOOL_CACHE.test(glob) || (glob === "coverage" && !/cov|\b(c8|nyc)\b/.test(scriptOf(target) ?? ""));
    return listOf(target, "outputs", this.packages).filter((glob) =>
      !isByProduct(glob) || !this.#areIgnored(target, [glob])
    );
  }

  #areIgnored(target: Target, globs: readonly string[]): boolean {
    return samplesOf(target, globs).every((forms) =>
      forms.some((path) => this.ignored.has(path) || TOOL_FOLDER.test(path))
    );
  }

  /** The files that git does not ignore and `globs` match, from the task's folder. */
  #sourcesAmong({ owner: { source: { path } } }: Target, globs: readonly string[]): string[] {
    const [compiled, prefix] = [new Globs(globs), pathIn(path, "")];
    const near = globs.some(isOutside) ? this.files : this.files.filter((file) => file.startsWith(prefix));
    return near.map((file) => relative(`/${path}`, `/${file}`)).filter((file) => compiled.matches(file));
  }

  #inputsOf(target: Target): string[] {
    const given = listOf(target, "inputs", this.packages);
    const isUsable = given.includes(gitFiles) || this.#sourcesAmong(target, given).length > 0;
    if (!isUsable && !given.every(excludes)) this.note(NO_INPUTS, target.task);
    return [...isUsable ? [] : [gitFiles], ...listOf(target, "dotEnv", this.packages), ...given];
  }

  /** Whether git ignores their places, and they are neither its inputs nor another task's outputs. */
  #isAlone(target: Target, inputs: readonly string[], outputs: readonly string[]): boolean {
    const mine = globsIn(target, outputs);
    const isOther = ({ owner, task }: Target) => owner !== target.owner || task !== target.task;
    return this.#areIgnored(target, outputs) &&
      !commonPath(mine, globsIn(target, inputs)) &&
      !this.claims.some((claim) => isOther(claim) && commonPath(mine, claim.outputs));
  }
}

/** The same files in duty's words. In turbo an exclusion holds wherever it stands. */
export function translated(globs: readonly string[], toRoot = ""): string[] {
  const all = globs.map((glob) =>
    glob === "$TURBO_DEFAULT$" ? gitFiles : glob.replace("$TURBO_ROOT$/", toRoot)
      .replace(/^(!?)\.\/(?=.)/, "$1").replace(/^([^*?]*[^*?!])\/\*\*(\/\*)?$/, "$1")
  );
  const rank = (glob: string) => glob === gitFiles ? 0 : excludes(glob) ? 2 : 1;
  return [...new Set(all)].sort((a, b) => rank(a) - rank(b));
}

export function listOf(
  { owner, task }: Target,
  key: "inputs" | "outputs" | "dotEnv",
  { root }: TurboPackages,
): string[] {
  const up = relative(owner.source.folder, root.source.folder);
  return translated(owner.tasks.get(task)![key] ?? [], up && `${up}/`);
}

/** duty caches no run after which a glob matches nothing, and turbo's lists name what any of the members may write. */
function asChoices(outputs: readonly string[]): string[] {
  const wanted = outputs.filter((glob) => !excludes(glob));
  const choices = wanted.flatMap(expandBraces);
  if (wanted.length < 2 || choices.some((glob) => /[,{}]/.test(glob))) return [...outputs];
  return [`{${choices.join(",")}}`, ...outputs.filter(excludes)];
}

/** For each glob a path from the root that it matches, as a file and as a folder. */
function samplesOf({ owner }: Target, globs: readonly string[]): string[][] {
  return globs.filter((glob) => !excludes(glob)).flatMap(expandBraces).map((glob) => {
    const path = pathIn(owner.source.path, glob.replace(/\*+|\?/g, "x").replace(/\/$/, ""));
    return [path, `${path}/x`];
  });
}

function globsIn({ owner }: Target, globs: readonly string[]): FolderGlobs {
  return new FolderGlobs(owner.source.folder, new Globs(globs));
}

export function isOutside(path: string): boolean {
  return /^\/|(^|\/)\.\.(\/|$)/.test(path);
}

export function excludes(glob: string): boolean {
  return glob.startsWith("!");
}
