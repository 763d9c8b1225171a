// What a package's files say that it depends on, before it is known which of those are members.
import { relative } from "../../core/path.ts";
import { importsOf } from "../deno_imports.ts";
import type { Manager } from "../managers/manager.ts";
import { type PackageFolder, tableIn } from "../manifests.ts";
import { pathIn } from "../paths.ts";
import { InstalledLinks } from "./installed_links.ts";
import { Specifiers, type Target } from "./specifiers.ts";

export const FIELDS = ["dependencies", "devDependencies", "peerDependencies", "optionalDependencies"] as const;

export interface Reference extends Target {
  /** The field of the manifest that has it, or else what shows it. */
  readonly field: typeof FIELDS[number] | "import" | "link";
  /** Where it stands, in words, such as `devDependencies of packages/web/package.json`. */
  readonly reason: string;
}

export class References {
  readonly #specifiers: Specifiers;
  readonly #links: InstalledLinks;

  /** `members` are the folders of all members, into which a search for imports does not go. */
  constructor(private readonly root: PackageFolder, manager: Manager, private readonly members: ReadonlySet<string>) {
    this.#specifiers = new Specifiers(root, manager);
    this.#links = new InstalledLinks(root);
  }

  /** What the root puts in the place of packages, also of those that only an installed one depends on. */
  get overrides(): ReadonlyMap<string, readonly Target[]> {
    return this.#specifiers.overrides;
  }

  of(member: PackageFolder): Reference[] {
    const isDenos = member.denoJson || this.root.denoJson?.workspace;
    const imports = isDenos ? importsOf(member, this.root, this.members) : [];
    return this.installedFor(member).concat(imports.map(({ importer, ...target }): Reference => ({
      ...target,
      field: "import",
      reason: `an import in ${pathIn(member.path, relative(member.folder, importer))}`,
    })));
  }

  /** Those that are the installer's business. */
  installedFor(member: PackageFolder): Reference[] {
    const { folder, path, packageJson, manifestNames } = member;
    const declared = FIELDS.flatMap((field) => {
      const reason = `${field} of ${pathIn(path, manifestNames[0])}`;
      return Object.entries(tableIn(packageJson, field)).flatMap(([name, version]) =>
        this.#specifiers.targetsOf(name, typeof version === "string" ? version : "", folder)
          .map((target): Reference => ({ ...target, field, reason }))
      );
    });
    const names = FIELDS.flatMap((field) => Object.keys(tableIn(packageJson, field)));
    const reason = `a link in node_modules of ${path || "the root"}`;
    const linked = this.#links.of(member, names);
    return [...declared, ...linked.map((target): Reference => ({ target, isPath: true, field: "link", reason }))];
  }
}
