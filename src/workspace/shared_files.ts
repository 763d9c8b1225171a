import { Globs } from "../files/globs.ts";
import { walk } from "../files/walk.ts";
import { rootFiles } from "../core/git_files.ts";
import { entriesOf, fromFileUrl, relative, resolve } from "../core/path.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import { unignoredFiles } from "./git/unignored.ts";
import { envFilesIn, isEnvFile, isLitter, isLockFile } from "./incidental_files.ts";
import { takesOwnOutput } from "../core/own_output.ts";
import type { PackageFolder } from "./manifests.ts";

const MARKDOWN = /\.(md|mdx|markdown)$/i;

/** The files that every member depends on. Paths are relative to the project. */
export class SharedFiles {
  /** Exclusions alone only narrow the default. */
  readonly #hasDefault: boolean;
  readonly #globs?: Globs;
  readonly #unexcluded: Globs;
  readonly #dutyfile?: string;
  #atTop?: { names: string; files: Promise<string[]> };

  /** `inputs` is the workspace's option. */
  constructor(
    private readonly root: PackageFolder,
    inputs: readonly string[] | undefined,
    private readonly loading: WorkspaceLoading,
  ) {
    const globs = inputs?.filter((glob) => glob !== rootFiles) ?? [];
    const addsFiles = globs.some((glob) => !glob.startsWith("!"));
    this.#hasDefault = !inputs || inputs.includes(rootFiles) || (globs.length > 0 && !addsFiles);
    this.#globs = addsFiles ? new Globs(globs, { skipsNodeModules: true }) : undefined;
    this.#unexcluded = new Globs([".", ...globs]);
    this.#dutyfile = loading.source.startsWith("file:") ? fromFileUrl(loading.source) : undefined;
  }

  /** Whether `path` would be among them, if it were there and not ignored. */
  includes(path: string): boolean {
    const file = resolve(this.loading.project, path);
    const inside = relative(this.root.folder, file);
    const isAtTop = !inside.includes("/") && this.#unexcluded.matches(inside);
    if (isAtTop && (isEnvFile(inside) || isLockFile(inside))) return true;
    const isByDefault = isAtTop && !MARKDOWN.test(inside) && !isLitter(inside) && file !== this.#dutyfile;
    return ((this.#hasDefault && isByDefault) || !!this.#globs?.matches(inside)) && !takesOwnOutput(file);
  }

  async list(): Promise<string[]> {
    const { folder } = this.root;
    const found = this.#globs && [...walk(folder, this.#globs, true)].filter(([, info]) => !info.isDirectory);
    const always = [...envFilesIn(folder), ...entriesOf(folder).map(({ name }) => name).filter(isLockFile)];
    const byDefault = this.#hasDefault ? await this.#unignoredAtTop() : [];
    const names = new Set([...found?.map(([path]) => path) ?? [], ...byDefault, ...always]);
    const paths = [...names].sort().map((name) => relative(this.loading.project, resolve(folder, name)));
    return paths.filter((path) => this.includes(path));
  }

  /** The env files directly in a member's `folder`, less those that the workspace's `inputs` exclude. */
  envFilesOf(folder: string): string[] {
    return envFilesIn(folder).map((name) => resolve(folder, name)).filter((file) => {
      const inside = relative(this.root.folder, file);
      return inside.startsWith("../") || this.#unexcluded.matches(inside);
    }).map((file) => relative(this.loading.project, file));
  }

  /** git is asked again only when files have come or gone. */
  #unignoredAtTop(): Promise<string[]> {
    const { folder } = this.root;
    const present = entriesOf(folder, ({ isDirectory }) => !isDirectory).map(({ name }) => name);
    const names = present.join("\0");
    if (this.#atTop?.names !== names) {
      const listed = unignoredFiles(folder, { isShallow: true, warn: this.loading.warn });
      this.#atTop = { names, files: listed.then((files) => files.filter((it) => present.includes(it))) };
    }
    return this.#atTop.files;
  }
}
