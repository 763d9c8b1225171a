import { Globs } from "../files/globs.ts";
import { walk } from "../files/walk.ts";
import { entriesOf, fromFileUrl, relative, resolve } from "../core/path.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import { unignoredFiles } from "./git/unignored.ts";
import { envFilesIn, isEnvFile, isLitter, isLockFile } from "./incidental_files.ts";
import { takesOwnOutput } from "../core/own_output.ts";
import type { PackageFolder } from "./manifests.ts";

const MARKDOWN = /\.(md|mdx|markdown)$/i;

/** The files that every member depends on. Paths are relative to the project. */
export class SharedFiles {
  /** Nothing where the default holds, which exclusions alone only narrow. */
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
    const isDefault = !inputs || (inputs.length > 0 && inputs.every((glob) => glob.startsWith("!")));
    this.#globs = isDefault ? undefined : new Globs(inputs, { skipsNodeModules: true });
    this.#unexcluded = new Globs([".", ...inputs ?? []]);
    this.#dutyfile = loading.source.startsWith("file:") ? fromFileUrl(loading.source) : undefined;
  }

  /** Whether `path` would be among them, if it were there and not ignored. */
  includes(path: string): boolean {
    const file = resolve(this.loading.project, path);
    const inside = relative(this.root.folder, file);
    const isAtTop = !inside.includes("/") && this.#unexcluded.matches(inside);
    if (isAtTop && (isEnvFile(inside) || isLockFile(inside))) return true;
    if (this.#globs) return this.#globs.matches(inside) && !takesOwnOutput(file);
    return isAtTop && !MARKDOWN.test(inside) && !isLitter(inside) && file !== this.#dutyfile && !takesOwnOutput(file);
  }

  async list(): Promise<string[]> {
    const { folder } = this.root;
    const found = this.#globs && [...walk(folder, this.#globs, true)].filter(([, info]) => !info.isDirectory);
    const always = [...envFilesIn(folder), ...entriesOf(folder).map(({ name }) => name).filter(isLockFile)];
    const names = new Set([...found?.map(([path]) => path) ?? await this.#unignoredAtTop(), ...always]);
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
