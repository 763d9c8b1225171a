// What a member's files say that it depends on, before it is known which of those are members.
import { relative, resolve } from "../../core/path.ts";
import { importsOf } from "../deno_imports.ts";
import { type PackageFolder, tableIn } from "../manifests.ts";
import { pathIn } from "../paths.ts";

const FIELDS = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"];

export interface Reference {
  /** A package's name, or an absolute path. */
  readonly target: string;
  readonly isPath: boolean;
  /** Where it stands, such as `devDependencies of packages/web/package.json`. */
  readonly reason: string;
}

/** `others` are the folders of all members, into which a search for imports does not go. */
export function referencesOf(member: PackageFolder, root: PackageFolder, others: ReadonlySet<string>): Reference[] {
  const declared = FIELDS.flatMap((field) =>
    Object.entries(tableIn(member.packageJson, field)).map(([name, version]): Reference => {
      return {
        ...targetOf(name, String(version), member.folder),
        reason: `${field} of ${pathIn(member.path, "package.json")}`,
      };
    })
  );
  const isDenos = member.denoJson || root.denoJson?.workspace;
  const imported = (isDenos ? importsOf(member, root, others) : []).map(({ importer, ...target }) => ({
    ...target,
    reason: `an import in ${pathIn(member.path, relative(member.folder, importer))}`,
  }));
  return [...declared, ...imported];
}

function targetOf(name: string, version: string, folder: string): Omit<Reference, "reason"> {
  const path = /^(?:(?:file|link|portal):|(?:workspace:)?(?=\.\.?\/))(.+)/.exec(version)?.[1];
  if (path) return { target: resolve(folder, path), isPath: true };
  const alias = /^(?:workspace|npm|jsr):((?:@[^/@]+\/)?[^/@]+)@/.exec(version)?.[1];
  return { target: alias ?? name, isPath: false };
}
