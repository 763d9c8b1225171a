/** A member, or a local file or folder that one uses. Lists of files have paths with `/`, relative to the project's folder. */
export interface FileOwner {
  readonly name: string;
  /** Absolute. */
  readonly folder: string;
  /** The members that it depends on directly. They may depend on it in turn. */
  readonly dependencies: readonly Member[];
  /** What counts for it by its files and with no order, such as what its tsconfig.json leads to. */
  readonly reads: readonly FileOwner[];
  /** Its package.json and deno.json, those that it has. */
  readonly manifests: readonly string[];
  /** Of a member, those that git does not ignore, and its env files. Without `afresh`, an earlier list may do. */
  files(afresh?: boolean): Promise<readonly string[]>;
}

/** The files that a member's manifest offers to others. */
export interface EntryPoints {
  /** Absolute. They may have a `*`. */
  readonly paths: readonly string[];
  /** Whether an `exports` map keeps others from the rest. */
  readonly areAll: boolean;
}

/** A package of a workspace. */
export interface Member extends FileOwner {
  readonly entryPoints: EntryPoints;
  /** Whether it has a duty `build`. */
  readonly hasBuild: boolean;
  /** Its package manager, and those settings of it that change what a script does. Empty for plain npm. */
  readonly scriptSettings: string;
  /** The URL of its own dutyfile, if it has one. */
  readonly dutyfile?: string;
  /** The workspace that it belongs to. */
  readonly workspace: Workspace;
  /** `.env` and its variants in its folder, whether git ignores them or not. */
  envFiles(): readonly string[];
  /** Why it depends on `other`, such as `devDependencies of packages/web/package.json`. */
  reasonFor(other: Member): string | undefined;
}

/** What the members of a workspace have in common. */
export interface Workspace {
  /** Absolute. */
  readonly folder: string;
  readonly members: readonly Member[];
  /** What the root's manifest depends on. It counts for every member, as `reads` do. */
  readonly reads: readonly FileOwner[];
  /** The scripts that the dutyfile asks for and no member has, as a script or as a duty. */
  readonly missingScripts: readonly string[];
  /** The names that the workspace gives duties, also where no member has the script for one. */
  readonly dutyNames: ReadonlySet<string>;
  /** The absolute paths of the files that may list its members. They need not exist. */
  readonly configFiles: readonly string[];
  /** The absolute paths of pnpm's lock file and of the file with its catalogs, if those count by member. */
  readonly lockFiles: readonly string[];
  /** All that was found out as it was loaded, as text. What it is asked later follows from this and from files. */
  outline(): string;
  /** The files that every member depends on: the option `inputs`. Of `lockFiles`, only a part counts. */
  sharedFiles(): Promise<readonly string[]>;
  /** Whether a path, relative to the project's folder, would be among those. It need not exist. */
  isShared(path: string): boolean;
}
