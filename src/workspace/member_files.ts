import { relative } from "../core/path.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import { unignoredFiles } from "./git/unignored.ts";
import { pathIn } from "./paths.ts";

interface Owner {
  readonly folder: string;
}

interface ProjectFiles {
  readonly asOf?: number;
  readonly files: Promise<Map<Owner | undefined, string[]>>;
}

/** Lists the members' files that git does not ignore, relative to the project. A file belongs to the innermost member. */
export class MemberFiles {
  readonly #byPath: Map<string, Owner>;
  #all?: ProjectFiles;
  readonly #later = new Map<Owner, { asOf?: number; files: Promise<string[]> }>();

  constructor(members: readonly Owner[], private readonly loading: WorkspaceLoading) {
    this.#byPath = new Map(members.map((member) => [relative(loading.project, member.folder), member]));
  }

  /** One call of git serves all members. Once `asOf` has changed, files may have come, and it is asked about each. */
  async of(member: Owner, asOf?: number): Promise<readonly string[]> {
    const first = this.#first(asOf);
    // git has nothing on a member behind a link, or outside the project.
    const known = first.asOf === asOf && (await first.files).get(member);
    if (known) return known;
    if (!this.#later.has(member) || this.#later.get(member)!.asOf !== asOf) {
      const files = this.#list(member.folder).then((paths) => paths.filter((path) => this.#ownerOf(path) === member));
      this.#later.set(member, { asOf, files });
    }
    return await this.#later.get(member)!.files;
  }

  /** Those in a `folder` that is in no member. It has none if git ignores it as a whole. */
  async below(folder: string, asOf?: number): Promise<readonly string[]> {
    const { project } = this.loading;
    const prefix = `${relative(project, folder)}/`;
    const first = this.#first(asOf);
    const paths = first.asOf === asOf ? (await first.files).get(this.#ownerOf(prefix)) : await this.#list(project);
    return paths?.filter((path) => path.startsWith(prefix)) ?? [];
  }

  #first(asOf?: number): ProjectFiles {
    return this.#all ??= {
      asOf,
      files: this.#list(this.loading.project).then((paths) => Map.groupBy(paths, (it) => this.#ownerOf(it))),
    };
  }

  async #list(folder: string): Promise<string[]> {
    const prefix = relative(this.loading.project, folder);
    const names = await unignoredFiles(folder, { top: this.loading.project, warn: this.loading.warn });
    return names.map((name) => pathIn(prefix, name));
  }

  #ownerOf(path: string): Owner | undefined {
    for (let end = path.lastIndexOf("/"); end > 0; end = path.lastIndexOf("/", end - 1)) {
      const owner = this.#byPath.get(path.slice(0, end));
      if (owner) return owner;
    }
    return this.#byPath.get("");
  }
}
