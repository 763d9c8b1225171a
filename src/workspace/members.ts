// A workspace and its members, with how they depend on each other.
import { about, DutyError } from "../core/error.ts";
import { MANIFEST_NAMES } from "../core/meta.ts";
import { kebab } from "../core/names.ts";
import { relative, resolve, toFileUrl } from "../core/path.ts";
import { unknown } from "../core/suggest.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import type { EntryPoints, FileOwner, Member, Workspace } from "../define/member.ts";
import type { WorkspaceOptions } from "../define/workspace_types.ts";
import { DUTYFILES } from "../load/locate.ts";
import { entryPointsOf } from "./graph/entry_points.ts";
import { Linker } from "./graph/linker.ts";
import { type Reference, References } from "./graph/references.ts";
import { discoverMembers } from "./managers/discover.ts";
import { type Manager, managerOf, PNPM_LOCK, PNPM_WORKSPACE, YARN_CONFIG } from "./managers/manager.ts";
import { PackageScripts } from "./managers/package_scripts.ts";
import { OTHER_MANIFESTS, withPnpmManifest } from "./managers/pnpm_manifest.ts";
import { type PackageFolder, packageNameOf, readPackageFolder } from "./manifests.ts";
import { MemberFiles } from "./member_files.ts";
import { memberNames, spelled } from "./member_names.ts";
import { pathIn } from "./paths.ts";
import { SharedFiles } from "./shared_files.ts";

export class FoundMember implements Member {
  readonly folder: string;
  readonly packageName?: string;
  readonly manifests: readonly string[];
  readonly dutyfile?: string;
  dependencies: readonly FoundMember[] = [];
  hasBuild = false;
  /** The members inside its folder, whose files are its too. The root's package has none. */
  readonly nested: FoundMember[] = [];
  readonly #reasons = new Map<Member, string>();
  readonly #ignored = new Set<FileOwner>();
  #reads?: readonly FileOwner[];
  #entryPoints?: EntryPoints;
  #scriptSettings?: string;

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

  get reads(): readonly FileOwner[] {
    return this.#reads ??= [...new Set(this.workspace.linker.readBy(this)).difference(this.#ignored)];
  }

  get entryPoints(): EntryPoints {
    return this.#entryPoints ??= entryPointsOf(this.source);
  }

  get scriptSettings(): string {
    return this.#scriptSettings ??= this.workspace.scripts.settingsOf(this.source);
  }

  async files(afresh?: boolean): Promise<readonly string[]> {
    const all = [this, ...this.nested];
    const unignored = await Promise.all(all.map((it) => this.workspace.memberFiles.of(it, afresh)));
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
    this.#ignored.add(other);
    this.dependencies = this.dependencies.filter((dependency) => dependency !== other);
  }
}

export class FoundWorkspace implements Workspace {
  readonly folder: string;
  readonly members: readonly FoundMember[];
  readonly dutyNames: Set<string> = new Set();
  readonly configFiles: readonly string[];
  readonly lockFiles: readonly string[];
  readonly memberFiles: MemberFiles;
  readonly linker: Linker;
  readonly scripts: PackageScripts;
  /** For each script that the dutyfile has asked for, whether any member has it. */
  readonly askedScripts: Map<string, boolean> = new Map();
  readonly #reads: Set<FileOwner>;
  readonly #shared: SharedFiles;
  readonly #given: unknown;

  private constructor(
    readonly root: PackageFolder,
    manager: Manager,
    listed: readonly PackageFolder[],
    options: WorkspaceOptions,
    loading: WorkspaceLoading,
  ) {
    this.folder = root.folder;
    this.#given = [root, manager, options, loading.source];
    this.configFiles = [...MANIFEST_NAMES, ...OTHER_MANIFESTS, PNPM_WORKSPACE, YARN_CONFIG].map((name) =>
      resolve(root.folder, name)
    );
    this.scripts = new PackageScripts(manager, root.folder);
    const references = new References(root, manager, new Set(listed.map(({ folder }) => folder)));
    this.members = this.#membersOf(root, listed, references);
    this.memberFiles = new MemberFiles(this.members, loading);
    this.#shared = new SharedFiles(root, options.inputs, loading);
    const lockFiles = [PNPM_LOCK, PNPM_WORKSPACE].map((name) => resolve(root.folder, name));
    const isByMember = manager.kind === "pnpm" && options.lockfile !== "whole" && root.entries.has(PNPM_LOCK) &&
      this.isShared(relative(loading.project, lockFiles[0]));
    this.lockFiles = isByMember ? lockFiles : [];
    this.linker = new Linker(this.members, root, references, loading.project, this.memberFiles);
    for (const member of this.members) this.linker.link(member);
    this.#reads = new Set(this.linker.readByRoot());
    about("dependsOn", () => this.#applyDependsOn(options.dependsOn ?? {}));
  }

  static async find(folder: string, options: WorkspaceOptions, loading: WorkspaceLoading): Promise<FoundWorkspace> {
    const plain = readPackageFolder(folder, loading.project);
    const root = plain.entries.has(PNPM_WORKSPACE) ? await withPnpmManifest(plain) : plain;
    const listed = await discoverMembers(root, loading.project, options.members);
    return new FoundWorkspace(root, await managerOf(root), listed, options, loading);
  }

  get reads(): readonly FileOwner[] {
    return [...this.#reads];
  }

  get missingScripts(): readonly string[] {
    return [...this.askedScripts.keys()].filter((name) =>
      !this.askedScripts.get(name) && !this.dutyNames.has(kebab(name))
    );
  }

  outline(): string {
    const foldersOf = (owners: readonly FileOwner[]) => owners.map(({ folder }) => folder);
    const members = this.members.map((it) => [it.name, it.source, it.references, foldersOf(it.dependencies)]);
    const listed = (_: string, value: unknown) => value instanceof Set || value instanceof Map ? [...value] : value;
    return JSON.stringify([this.#given, foldersOf(this.reads), members], listed);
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

  #membersOf(root: PackageFolder, listed: readonly PackageFolder[], finder: References): FoundMember[] {
    const folders = new Set(listed.map(({ folder }) => folder));
    const references = listed.map((it) => finder.of(it));
    const rootName = packageNameOf(root);
    const isOnRoot = ({ target, field }: Reference) =>
      target === rootName || (target === root.folder && field !== "import");
    const needsRoot = !folders.has(root.folder) && !listed.some((it) => packageNameOf(it) === rootName) &&
      references.some((list) => list.some(isOnRoot));
    const all = needsRoot ? [...listed, root] : listed;
    // The root's tools are often members, and its package does not need them.
    if (needsRoot) {
      references.push(finder.of(root).filter(({ field }) => field !== "devDependencies" && field !== "link"));
    }
    const names = memberNames(all);
    return all.map((it, i) => new FoundMember(names[i], it, references[i], this, i < listed.length));
  }

  #applyDependsOn(dependsOn: Readonly<Record<string, readonly string[]>>): void {
    const byName = new Map(this.members.flatMap((it) => [[it.packageName ?? it.name, it], [it.name, it]] as const));
    const named = (name: string) => {
      const member = byName.get(name) ?? byName.get(spelled(name));
      if (!member) throw new DutyError(unknown("member", name, byName.keys()));
      return member;
    };
    const root = {
      dependOn: (other: Member) => this.#reads.add(other),
      ignore: (other: Member) => this.#reads.delete(other),
    };
    for (const [name, others] of Object.entries(dependsOn)) {
      const member = name === "." ? root : named(name);
      for (const other of others) {
        if (other.startsWith("!")) member.ignore(named(other.slice(1)));
        else member.dependOn(named(other), "the option dependsOn");
      }
    }
  }
}
