import { relative } from "../core/path.ts";
import type { WorkspaceLoading } from "../define/collection.ts";
import { unignoredFiles } from "./git/unignored.ts";
import { pathIn } from "./paths.ts";

interface Owner {
  readonly folder: string;
}

/** Lists the members' files that git does not ignore, relative to the project. A file belongs to the innermost member. */
export class MemberFiles {
  readonly #byPath: Map<string, Owner>;
  #first?: Promise<Map<Owner | undefined, string[]>>;

  constructor(members: readonly Owner[], private readonly loading: WorkspaceLoading) {
    this.#byPath = new Map(members.map((member) => [relative(loading.project, member.folder), member]));
  }

  /** One call of git serves all members. With `afresh`, files may have come since, and it is asked about this one. */
  async of(member: Owner, afresh = false): Promise<readonly string[]> {
    // git has nothing on a member behind a link, or outside the project.
    const known = !afresh && (await this.#byOwner()).get(member);
    return known || (await this.#list(member.folder)).filter((path) => this.#ownerOf(path) === member);
  }

  /** Those in a `folder` that is in no member. It has none if git ignores it as a whole. */
  async below(folder: string, afresh = false): Promise<readonly string[]> {
    const { project } = this.loading;
    const prefix = `${relative(project, folder)}/`;
    const paths = afresh ? await this.#list(project) : (await this.#byOwner()).get(this.#ownerOf(prefix));
    return paths?.filter((path) => path.startsWith(prefix)) ?? [];
  }

  #byOwner(): Promise<Map<Owner | undefined, string[]>> {
    return this.#first ??= this.#list(this.loading.project).then((all) => Map.groupBy(all, (it) => this.#ownerOf(it)));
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
