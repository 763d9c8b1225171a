// The links that an installer has made. They show what no manifest does: hooks, plug-ins and `npm link`.
import { attempt } from "../../core/error.ts";
import { memoized } from "../../core/memo.ts";
import { entriesOf, realPath, relative, resolve } from "../../core/path.ts";
import type { PackageFolder } from "../manifests.ts";

const INSTALLED = /(^|[\\/])node_modules([\\/]|$)/;
/** Where pnpm, Bun, Deno and Yarn keep the packages that they link to. */
const IN_STORE = /(^|[\\/])\.(pnpm|bun|deno|store)[\\/]/;

export class InstalledLinks {
  readonly #inRoot = memoized((name: string) => this.#targetOf(this.root.folder, name));
  readonly #realRoot: string;

  constructor(private readonly root: PackageFolder) {
    this.#realRoot = realPath(root.folder) ?? root.folder;
  }

  /** The local folders that the package has links to. Of the root's links, only those count that it has `declared`. */
  of({ folder, entries }: PackageFolder, declared: readonly string[]): string[] {
    const hasOwn = folder !== this.root.folder && entries.has("node_modules");
    const own = new Map(hasOwn ? packagesIn(`${folder}/node_modules`) : []);
    const links = [...own].filter(([, isLink]) => isLink).map(([name]) => this.#targetOf(folder, name));
    const hoisted = this.root.entries.has("node_modules") ? declared.filter((name) => !own.has(name)) : [];
    return [...links, ...hoisted.map((name) => this.#inRoot(name))].filter((target) => target !== undefined);
  }

  #targetOf(folder: string, name: string): string | undefined {
    const link = `${folder}/node_modules/${name}`;
    const written = attempt(() => Deno.readLinkSync(link));
    const real = written && !IN_STORE.test(written) && realPath(link);
    const way = real ? relative(this.#realRoot, real) : undefined;
    return way === undefined || INSTALLED.test(way) ? undefined : resolve(this.root.folder, way);
  }
}

function packagesIn(folder: string, scope = ""): [name: string, isLink: boolean][] {
  return entriesOf(folder, ({ name }) => !name.startsWith(".")).flatMap(({ name, isSymlink }) =>
    name.startsWith("@") && !scope ? packagesIn(`${folder}/${name}`, `${name}/`) : [[scope + name, isSymlink]]
  );
}
