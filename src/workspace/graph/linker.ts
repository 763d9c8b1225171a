// Turns references into edges: to members, and to local files and folders that are in no member.
import { attempt } from "../../core/error.ts";
import { kept } from "../../core/memo.ts";
import { dirname, isWithin, relative, resolve, stat } from "../../core/path.ts";
import type { FileOwner, Member } from "../../define/member.ts";
import { type PackageFolder, readPackageFolder } from "../manifests.ts";
import type { MemberFiles } from "../member_files.ts";
import { ownerFinder } from "../paths.ts";
import type { Reference, References } from "./references.ts";
import { codeNamedByScripts } from "./script_paths.ts";
import type { Target } from "./specifiers.ts";
import { TsConfigs } from "./tsconfig.ts";

const INSTALLED = /(^|\/)node_modules(\/|$)/;

/** A member whose edges are yet to be found. */
interface Linkable extends Member {
  readonly packageName?: string;
  readonly source: PackageFolder;
  readonly references: readonly Reference[];
  readonly nested: Linkable[];
  dependOn(other: Linkable, reason: string): void;
}

/** A file or a folder that is used from elsewhere. No duty is known to make any of it, so all of it counts. */
class LocalFiles implements FileOwner {
  readonly dependencies = [];
  readonly manifests = [];
  readonly reads: FileOwner[] = [];

  constructor(readonly name: string, readonly folder: string) {}

  files(): Promise<readonly string[]> {
    return Promise.resolve([this.name]);
  }
}

export class Linker {
  readonly #byName: Map<string | undefined, Linkable>;
  readonly #ownerOf: (path: string) => Linkable | undefined;
  readonly #local = new Map<string, LocalFiles>();
  readonly #codeFolders = new Map<string, FileOwner>();
  readonly #configs = new TsConfigs((name) => this.#byName.get(name)?.folder);
  #overrides?: Map<string, FileOwner[]>;

  constructor(
    private readonly members: readonly Linkable[],
    private readonly root: PackageFolder,
    private readonly references: References,
    private readonly project: string,
    private readonly memberFiles: MemberFiles,
  ) {
    this.#byName = new Map(members.map((member) => [member.packageName, member]));
    this.#ownerOf = ownerFinder(members);
  }

  link(member: Linkable): void {
    for (let outer = this.#ownerOf(dirname(member.folder)); outer; outer = this.#ownerOf(dirname(outer.folder))) {
      if (outer.folder === this.root.folder) break;
      outer.nested.push(member);
    }
    for (const reference of member.references) {
      const other = this.#memberAt(reference);
      if (other) member.dependOn(other, reference.reason);
    }
  }

  /** What counts for a member by its files, whatever runs before. */
  readBy(member: Linkable): FileOwner[] {
    // A way that leads past a member's top also leads past its `exports`.
    const paths = member.references.filter(({ isPath, target, field }) =>
      isPath && this.#ownerOf(target)?.folder !== target && (field !== "import" || this.#isForeignFile(target, member))
    );
    const configured = this.#configs.pathsOf(member.source).filter((path) =>
      !isWithin(path, member.folder) && !INSTALLED.test(relative(this.root.folder, path))
    );
    return [
      ...paths.flatMap(({ target }) => this.#ownerOf(target) === member ? this.#localAt(target) : this.#at(target)),
      ...configured.flatMap((path) => this.#at(path)),
      ...codeNamedByScripts(member.source).flatMap((file) => this.#aroundCode(file)),
      ...this.#throughInstalled(member.references),
    ].filter((other) => other !== member);
  }

  /** What the root's manifests depend on. */
  readByRoot(): FileOwner[] {
    const { links, patch } = this.root.denoJson ?? {};
    const linked = [links, patch].flat().filter((it) => typeof it === "string");
    const references = this.references.installedFor(this.root);
    return [
      ...references.flatMap((reference) => this.#behind(reference)),
      ...linked.flatMap((path) => this.#at(resolve(this.root.folder, path))),
      ...this.#throughInstalled(references),
    ].filter(({ folder }) => folder !== this.root.folder);
  }

  /** Any package from a registry may depend on one that an override has made local. */
  #throughInstalled(references: readonly Reference[]): FileOwner[] {
    const local = this.#overrides ??= new Map([...this.references.overrides].flatMap(([name, targets]) => {
      const owners = targets.flatMap((it) => this.#behind(it));
      return owners.length > 0 ? [[name, owners]] : [];
    }));
    const isInstalled = ({ isPath, target }: Target) => !isPath && !this.#byName.has(target) && !local.has(target);
    return local.size > 0 && references.some(isInstalled) ? [...local.values()].flat() : [];
  }

  /**
   * A file that a script names counts with its neighbours, which it may import. It may also be what the script writes,
   * so those that git ignores are left out.
   */
  #aroundCode(file: string): FileOwner[] {
    const folder = dirname(file);
    const name = relative(this.project, folder);
    // The workspace's inputs decide on the root's files, and the lock file stands for installed ones.
    if (folder === this.root.folder || !isWithin(folder, this.project) || INSTALLED.test(name)) return [];
    const owner = this.#ownerOf(file);
    if (owner && owner.folder !== this.root.folder) return [owner];
    if (this.members.some((it) => isWithin(it.folder, folder))) return this.#localAt(file);
    const files = (afresh?: boolean) => this.memberFiles.below(folder, afresh);
    const make = () => ({ name: `${name}/`, folder, dependencies: [], reads: [], manifests: [], files });
    return [kept(this.#codeFolders, folder, make)];
  }

  #isForeignFile(path: string, member: Linkable): boolean {
    return this.#ownerOf(path) !== member && !!stat(path)?.isFile;
  }

  #memberAt({ target, isPath }: Target): Linkable | undefined {
    return isPath ? this.#ownerOf(target) : this.#byName.get(target);
  }

  #behind(target: Target): FileOwner[] {
    return target.isPath ? this.#at(target.target) : [this.#memberAt(target) ?? []].flat();
  }

  /** A folder with members in it stands for those. */
  #at(path: string): FileOwner[] {
    const owner = this.#ownerOf(path);
    if (owner && owner.folder !== this.root.folder) return [owner];
    if (this.#local.has(path)) return this.#localAt(path);
    const inside = this.members.filter(({ folder }) => isWithin(folder, path));
    return inside.length > 0 ? inside : this.#localAt(path);
  }

  #localAt(path: string): [LocalFiles] {
    if (this.#local.has(path)) return [this.#local.get(path)!];
    const local = new LocalFiles(relative(this.project, path), path);
    this.#local.set(path, local);
    const source = attempt(() => readPackageFolder(path, this.project));
    const references = source?.packageJson ? this.references.installedFor(source) : [];
    local.reads.push(...references.flatMap((reference) => this.#behind(reference)));
    return [local];
  }
}
