// A workspace and its members, with how they depend on each other.
import { about, DutyError } from "../core/error.ts";
import { MANIFEST_NAMES } from "../core/meta.ts";
import { dirname, resolve, toFileUrl } from "../core/path.ts";
import { unknown } from "../core/suggest.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import type { Member, Workspace } from "../define/member.ts";
import type { WorkspaceOptions } from "../define/workspace_types.ts";
import { DUTYFILES } from "../load/locate.ts";
import { discoverMembers, PNPM_WORKSPACE } from "./managers/discover.ts";
import { type PackageFolder, packageNameOf, readPackageFolder } from "./manifests.ts";
import { MemberFiles } from "./member_files.ts";
import { memberNames, spelled } from "./member_names.ts";
import { ownerFinder, pathIn } from "./paths.ts";
import { type Reference, referencesOf } from "./graph/references.ts";
import { SharedFiles } from "./shared_files.ts";

export class FoundMember implements Member {
  readonly folder: string;
  readonly packageName?: string;
  readonly manifests: readonly string[];
  readonly dutyfile?: string;
  dependencies: readonly FoundMember[] = [];
  /** The members inside its folder, whose files are its too. The root's package has none. */
  readonly nested: FoundMember[] = [];
  readonly #reasons = new Map<Member, string>();

  /** `isListed` is false for the root's package, where that is a member only because others depend on it. */
  constructor(
    readonly name: string,
    readonly source: PackageFolder,
    readonly references: readonly Reference[],
    readonly workspace: FoundWorkspace,
    readonly isListed: boolean,
  ) {
    const { folder, path, entries, manifestNames } = source;
    this.folder = folder;
    this.packageName = packageNameOf(source);
    this.manifests = manifestNames.map((name) => pathIn(path, name));
    const dutyfile = folder !== workspace.folder && DUTYFILES.find((name) => entries.has(name));
    if (dutyfile) this.dutyfile = toFileUrl(resolve(folder, dutyfile)).href;
  }

  async files(asOf?: number): Promise<readonly string[]> {
    const all = [this, ...this.nested];
    const unignored = await Promise.all(all.map((it) => this.workspace.memberFiles.of(it, asOf)));
    return [...new Set([...unignored.flat(), ...all.flatMap((it) => it.envFiles())])];
  }

  envFiles(): readonly string[] {
    return this.workspace.envFilesOf(this.folder);
  }

  reasonFor(other: Member): string | undefined {
    return this.#reasons.get(other);
  }

  dependOn(other: FoundMember, reason: string): void {
    if (other === this || this.#reasons.has(other)) return;
    this.#reasons.set(other, reason);
    this.dependencies = [...this.dependencies, other];
  }

  ignore(other: FoundMember): void {
    this.dependencies = this.dependencies.filter((dependency) => dependency !== other);
  }
}

export class FoundWorkspace implements Workspace {
  readonly folder: string;
  readonly members: readonly FoundMember[];
  readonly dutyNames: Set<string> = new Set();
  readonly configFiles: readonly string[];
  readonly memberFiles: MemberFiles;
  readonly #shared: SharedFiles;

  private constructor(
    root: PackageFolder,
    listed: readonly PackageFolder[],
    options: WorkspaceOptions,
    loading: WorkspaceLoading,
  ) {
    this.folder = root.folder;
    this.configFiles = [...MANIFEST_NAMES, PNPM_WORKSPACE].map((name) => resolve(root.folder, name));
    this.members = this.#membersOf(root, listed);
    this.memberFiles = new MemberFiles(this.members, loading);
    this.#shared = new SharedFiles(root, options.inputs, loading);
    this.#link();
    about("dependsOn", () => this.#applyDependsOn(options.dependsOn ?? {}));
  }

  static async find(folder: string, options: WorkspaceOptions, loading: WorkspaceLoading): Promise<FoundWorkspace> {
    const root = readPackageFolder(folder, loading.project);
    return new FoundWorkspace(root, await discoverMembers(root, loading.project, options.members), options, loading);
  }

  sharedFiles(): Promise<readonly string[]> {
    return this.#shared.list();
  }

  envFilesOf(folder: string): readonly string[] {
    return this.#shared.envFilesOf(folder);
  }

  isShared(path: string): boolean {
    return this.#shared.includes(path);
  }

  #membersOf(root: PackageFolder, listed: readonly PackageFolder[]): FoundMember[] {
    const folders = new Set(listed.map(({ folder }) => folder));
    const references = listed.map((it) => referencesOf(it, root, folders));
    const rootName = packageNameOf(root);
    const isOnRoot = ({ target, reason }: Reference) =>
      target === rootName || (target === root.folder && /^\w+ of/.test(reason));
    const needsRoot = !folders.has(root.folder) && !listed.some((it) => packageNameOf(it) === rootName) &&
      references.some((list) => list.some(isOnRoot));
    const all = needsRoot ? [...listed, root] : listed;
    // The root's tools are often members, and its package does not need them.
    if (needsRoot) references.push(referencesOf(root, root, folders).filter(({ reason }) => !/^devDep/.test(reason)));
    const names = memberNames(all);
    return all.map((it, i) => new FoundMember(names[i], it, references[i], this, i < listed.length));
  }

  #link(): void {
    const byName = new Map(this.members.map((member) => [member.packageName, member]));
    const ownerOf = ownerFinder(this.members);
    for (const member of this.members) {
      for (let outer = ownerOf(dirname(member.folder)); outer; outer = ownerOf(dirname(outer.folder))) {
        if (outer.folder === this.folder) break;
        outer.nested.push(member);
      }
      for (const { target, isPath, reason } of member.references) {
        const other = isPath ? ownerOf(target) : byName.get(target);
        if (other) member.dependOn(other, reason);
      }
    }
  }

  #applyDependsOn(dependsOn: Readonly<Record<string, readonly string[]>>): void {
    const byName = new Map(this.members.flatMap((it) => [[it.packageName ?? it.name, it], [it.name, it]] as const));
    const named = (name: string) => {
      const member = byName.get(name) ?? byName.get(spelled(name));
      if (!member) throw new DutyError(unknown("member", name, byName.keys()));
      return member;
    };
    for (const [name, others] of Object.entries(dependsOn)) {
      const member = named(name);
      for (const other of others) {
        if (other.startsWith("!")) member.ignore(named(other.slice(1)));
        else member.dependOn(named(other), "the option dependsOn");
      }
    }
  }
}
