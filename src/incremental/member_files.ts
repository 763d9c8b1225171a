// The files that a workspace member's duties depend on without saying so.
import type { Cache } from "../store/cache.ts";
import type { DutyDescription } from "./duty_description.ts";
import type { FileGroup } from "../store/file_group.ts";
import { inputsAt } from "../files/file_set.ts";
import { hashText } from "../files/hash.ts";
import { parentsOf } from "../store/output_paths.ts";
import type { Facts } from "../store/record.ts";
import { readOrEmpty } from "../store/state.ts";
import { isWithin, join, resolve, stat } from "../core/path.ts";
import type { Member } from "../define/member.ts";
import type { Task } from "../plan/task.ts";

export class MemberFiles {
  readonly #ofDependencies = new Map<Member, FileGroup>();

  constructor(private readonly cache: Cache, private readonly activity: () => number) {}

  /**
   * `upstream` are the incremental duties that came just before. Such a duty's result stands for its member,
   * and for all that this one depends on. Every other dependency counts with all its files.
   */
  groupsOf(member: Member, upstream: readonly Task[]): DutyDescription["groups"] {
    const covered = new Set(upstream.map((task) => task.member));
    const { cache } = this;
    const shared = () => inputsAt(cache.root, () => member.workspace.sharedFiles());
    return {
      "the workspace's inputs": [cache.group("the workspace's inputs", shared)],
      "the files of its dependencies": uncoveredDependencies(member, covered).map((other) => this.#groupOf(other)),
    };
  }

  /** They are small, so to read them is quicker than to keep their stamps. */
  manifestsOf({ name, manifests }: Member): Facts {
    const digestOf = (path: string) => hashText(readOrEmpty(join(this.cache.root, path)));
    return Object.fromEntries(manifests.map((path) => [`the manifest of ${name}, ${path},`, digestOf(path)]));
  }

  #groupOf(member: Member): FileGroup {
    if (!this.#ofDependencies.has(member)) {
      const source = () => inputsAt(this.cache.root, this.#listerOf(member), member.folder);
      this.#ofDependencies.set(member, this.cache.group(`dependency ${member.name}`, source));
    }
    return this.#ofDependencies.get(member)!;
  }

  /** A list takes a call of git, so it is made again only when one of its folders has gained or lost an entry. */
  #listerOf(member: Member): () => Promise<readonly string[]> {
    let known: { paths: string[]; folders: Set<string>; times: string } | undefined;
    const timesOf = (folders: Set<string>) => [...folders].map((folder) => stat(folder)?.mtime?.getTime()).join();
    return async () => {
      if (known && known.times === timesOf(known.folders)) return known.paths;
      const paths = [...new Set([...await member.files(this.activity()), ...member.manifests])];
      const parents = [...new Set(paths.flatMap(parentsOf))].map((parent) => resolve(this.cache.root, parent));
      const folders = new Set([member.folder, ...parents.filter((parent) => isWithin(parent, member.folder))]);
      known = { paths, folders, times: timesOf(folders) };
      return paths;
    };
  }
}

function uncoveredDependencies(member: Member, covered: ReadonlySet<Member | undefined>): Member[] {
  if (covered.has(member)) return [];
  const found = new Set([member]);
  for (const { dependencies } of found) for (const other of dependencies) if (!covered.has(other)) found.add(other);
  return [...found].slice(1);
}
