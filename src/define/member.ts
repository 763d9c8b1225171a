/** A package of a workspace. Lists of files have paths with `/`, relative to the project's folder. */
export interface Member {
  readonly name: string;
  /** Absolute. */
  readonly folder: string;
  /** The members that it depends on directly. They may depend on it in turn. */
  readonly dependencies: readonly Member[];
  /** Its package.json and deno.json, those that it has. */
  readonly manifests: readonly string[];
  /** The URL of its own dutyfile, if it has one. */
  readonly dutyfile?: string;
  /** The workspace that it belongs to. */
  readonly workspace: Workspace;
  /** Its files that git does not ignore, and its env files. A list is reused while `asOf` stays the same. */
  files(asOf?: number): Promise<readonly string[]>;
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
  /** The names that the workspace gives duties, also where no member has the script for one. */
  readonly dutyNames: ReadonlySet<string>;
  /** The absolute paths of the files that may list its members. They need not exist. */
  readonly configFiles: readonly string[];
  /** The files that every member depends on: the option `inputs`. */
  sharedFiles(): Promise<readonly string[]>;
  /** Whether a path, relative to the project's folder, would be among those. It need not exist. */
  isShared(path: string): boolean;
}
