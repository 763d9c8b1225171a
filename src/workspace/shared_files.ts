import { Globs } from "../files/globs.ts";
import { walk } from "../files/walk.ts";
import { entriesOf, relative, resolve } from "../core/path.ts";
import { unignoredFiles } from "./git/git.ts";
import type { PackageFolder } from "./manifests.ts";

const MARKDOWN = /\.(md|mdx|markdown)$/i;

/** The files that every member depends on. Paths are relative to the project. */
export class SharedFiles {
  readonly #globs?: Globs;
  #atTop?: { names: string; files: Promise<string[]> };

  /** `inputs` is the workspace's option, and `dutyfile` an absolute path. */
  constructor(
    private readonly root: PackageFolder,
    private readonly project: string,
    inputs: readonly string[] | undefined,
    private readonly dutyfile: string,
  ) {
    this.#globs = inputs && new Globs(inputs, { skipsNodeModules: true });
  }

  /** Whether `path` would be among them, if it were there and not ignored. */
  includes(path: string): boolean {
    const file = resolve(this.project, path);
    const inside = relative(this.root.folder, file);
    return this.#globs?.matches(inside) ?? (!inside.includes("/") && !MARKDOWN.test(inside) && file !== this.dutyfile);
  }

  async list(): Promise<string[]> {
    const { folder } = this.root;
    const found = this.#globs && [...walk(folder, this.#globs, true)].filter(([, info]) => !info.isDirectory);
    const names = found?.map(([path]) => path).sort() ?? await this.#unignoredAtTop();
    return names.map((name) => relative(this.project, resolve(folder, name))).filter((path) => this.includes(path));
  }

  /** git is asked again only when files have come or gone. */
  #unignoredAtTop(): Promise<string[]> {
    const { folder } = this.root;
    const present = entriesOf(folder, ({ isDirectory }) => !isDirectory).map(({ name }) => name);
    const names = present.join("\0");
    if (this.#atTop?.names !== names) {
      const files = unignoredFiles(folder, true).then((listed = present) =>
        listed.filter((it) => present.includes(it))
      );
      this.#atTop = { names, files };
    }
    return this.#atTop.files;
  }
}
