import type { Duty, DutyOptions } from "./duty_types.ts";
import type { Given, Params } from "./param_types.ts";

/** A member of a workspace, as `workspace()` hands it to your function. */
export interface Package {
  /** The name of its namespace: its package's, without the scope. */
  readonly name: string;
  /** Its folder, relative to the workspace's, with `/`. */
  readonly folder: string;
  /** What its package.json or deno.json holds. Empty if it has neither. */
  readonly manifest: {
    readonly name?: string;
    readonly version?: string;
    readonly private?: boolean;
    readonly scripts?: Readonly<Record<string, string | undefined>>;
    readonly dependencies?: Readonly<Record<string, string | undefined>>;
    readonly devDependencies?: Readonly<Record<string, string | undefined>>;
    readonly [key: string]: unknown;
  };
  /** The names of the members that it depends on directly. */
  readonly dependencies: readonly string[];
  /** A duty that runs its script or Deno task `name`, or nothing if it has none. */
  script<P extends Params = Record<never, never>>(
    name: string,
    options?: DutyOptions<P>,
  ): Duty<Given<P>, void> | undefined;
}

/** A member's duties by name. Those that are `undefined` or `false` are left out. */
export type MemberDuties = Readonly<Record<string, object | false | undefined>>;

/** Gives the duties of one member. */
export type DefineMember = (pkg: Package) => MemberDuties | undefined | Promise<MemberDuties | undefined>;

/** What a workspace has beyond what its manifests say. Globs are relative to its folder. */
export interface WorkspaceOptions {
  /** Globs of the members' folders, in place of those that a manifest lists. They need no manifest of their own. */
  members?: readonly string[];
  /** For a member, further members that it depends on. `!name` drops a dependency that it has. `.` is the root. */
  dependsOn?: Readonly<Record<string, readonly string[]>>;
  /**
   * Globs of the files that every member depends on. By default they are the files directly in the workspace's folder
   * that git does not ignore, less Markdown and the dutyfile. In a list, `rootFiles` stands for those.
   */
  inputs?: readonly string[];
  /** With `"whole"`, any change to pnpm's lock file counts for every member, and not just for those that it reaches. */
  lockfile?: "whole";
}
