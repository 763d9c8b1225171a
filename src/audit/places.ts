import { dirname, isWithin, join, realPath, relative, resolve, stat, upward } from "../core/path.ts";

/** What package managers have installed, which the lock file stands for, and the files of git and of duty. */
const INSTALLED = /(^|\/)(\.git|\.duty|node_modules|\.pnpm-store|\.yarn|\.pnp\.[\w.]+)(\/|$)/;
/** Where tools remember their work, out of every glob's way. Installers have dot folders in `node_modules` too. */
const CACHE = /^(.*?\/)??(\.duty\/v\d+|__pycache__|node_modules\/\.(?!(bin|pnpm|deno|bun|store)\/)[^/]+)(?=\/)/;
const MOST_FOLDERS = 50_000;

/** Tells where in the project a path is, whatever links it goes through. */
export class Places {
  /** The project's real folder. */
  readonly root: string;
  /** Where its files may lie: in the whole repository, unless that is one of dot files in the home folder. */
  readonly top: string;
  readonly #realFolders = new Map<string, string>();
  readonly #virtualEnvironments = new Map<string, boolean>();

  constructor(project: string) {
    this.root = realPath(project) ?? project;
    const repository = upward(this.root).find((folder) => stat(join(folder, ".git")));
    const home = realPath(Deno.env.get("HOME") ?? "/") ?? "/";
    this.top = repository && !isWithin(home, repository) ? repository : this.root;
  }

  /** `path` with the links in its folder resolved, though not one that it is itself. It need not exist. */
  entryOf(path: string): string {
    const at = path.lastIndexOf("/");
    return join(at <= 0 ? "/" : this.#realFolderOf(path.slice(0, at)), path.slice(at + 1));
  }

  /** Call when links may have changed. */
  forget(): void {
    this.#realFolders.clear();
  }

  /** Whether an absolute path lies in the project, and neither among installed packages nor in a tool's cache. */
  isOwn(path: string): boolean {
    if (!isWithin(path, this.top) || path === this.top) return false;
    const inside = relative(this.top, path);
    return !INSTALLED.test(inside) && !CACHE.test(inside) && !this.#isInVirtualEnvironment(dirname(path));
  }

  /** The cache in the project that holds `path`, if one does. */
  cacheOf(path: string): string | undefined {
    const folder = isWithin(path, this.top) && CACHE.exec(relative(this.top, path))?.[0];
    const isOfPackage = folder && (/node_modules\/[^.]/.test(folder) || this.#isInVirtualEnvironment(dirname(path)));
    return folder && !isOfPackage ? join(this.top, folder) : undefined;
  }

  #realFolderOf(folder: string): string {
    let real = this.#realFolders.get(folder);
    if (real !== undefined) return real;
    if (this.#realFolders.size > MOST_FOLDERS) this.forget();
    real = realPath(folder) ?? this.entryOf(folder);
    this.#realFolders.set(detached(folder), detached(real));
    return real;
  }

  /** Python's packages, in a folder of any name. */
  #isInVirtualEnvironment(folder: string): boolean {
    let isIn = this.#virtualEnvironments.get(folder);
    if (isIn !== undefined) return isIn;
    const above = upward(folder).filter((it) => it !== this.top && isWithin(it, this.top));
    isIn = above.some((it) => stat(resolve(it, "pyvenv.cfg")));
    this.#virtualEnvironments.set(detached(folder), isIn);
    return isIn;
  }
}

/** The same text, for keeping. A part of a larger one would keep all of that in memory. */
export function detached(text: string): string {
  return JSON.parse(JSON.stringify(text));
}
