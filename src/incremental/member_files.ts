// The files that a workspace member's duties depend on without saying so.
import { kept, memoized } from "../core/memo.ts";
import { byName } from "../core/names.ts";
import { readOrEmpty } from "../core/text_file.ts";
import type { Cache } from "../store/cache.ts";
import type { DutyDescription } from "./duty_description.ts";
import type { FileGroup } from "../store/file_group.ts";
import { inputsAt } from "../files/file_set.ts";
import { hashText } from "../files/hash.ts";
import type { Facts } from "../store/record.ts";
import { join, relative, resolve } from "../core/path.ts";
import { foldGraph } from "../core/fold_graph.ts";
import type { FileOwner, Member } from "../define/member.ts";
import type { Task } from "../plan/task.ts";
import { type Groups, GroupTree } from "../store/group_tree.ts";
import { envFactsOf } from "./env_facts.ts";
import { type Lister, rememberingLister } from "./file_lister.ts";
import { offersOnlyResults } from "./offered_results.ts";
import { PackageFacts } from "./package_facts.ts";

/** The files of one owner, or of all in a cycle, and of all that they lead to. */
interface Branch {
  readonly tree: GroupTree;
  /** The same, less the own files of `member`, for which its duties have `inputs`. */
  seenFrom(member: Member): Groups;
}

export class MemberFiles {
  readonly packages: PackageFacts;
  /** Lists the files of an owner that git does not ignore, relative to the project. */
  readonly listerOf: (owner: FileOwner) => Lister = memoized((owner) => {
    const list = async (afresh: boolean) => [...new Set([...await owner.files(afresh), ...owner.manifests])];
    return rememberingLister(list, this.cache.root, owner.folder, this.activity);
  });
  readonly #groupOf = memoized((owner: FileOwner) => {
    const { cache } = this;
    const source = () => inputsAt(cache.root, this.listerOf(owner), owner.folder);
    return cache.group(`dependency ${owner.name}`, source, `${relative(cache.root, owner.folder)} ${owner.name}`);
  });
  readonly #sourcesOf = foldGraph<FileOwner, Branch>(
    ({ dependencies, reads }) => [...dependencies, ...reads],
    (owners, branchOf) =>
      this.#branchOf(owners, ({ dependencies, reads }) => [...dependencies, ...reads].map((it) => branchOf(it)?.tree)),
  );
  readonly #ownFilesOf = foldGraph<Member, Branch>(() => [], (members) => this.#branchOf(members, () => []));
  /** By the members that came before. Duties with the same ones share their trees. */
  readonly #folds = new Map<string, (member: Member) => Branch>();

  constructor(private readonly cache: Cache, private readonly activity: () => number) {
    this.packages = new PackageFacts(cache);
  }

  /**
   * `upstream` are the incremental duties that came just before. The result of each stands for all that its member
   * depends on, and for that member's own files only if it offers nothing else.
   */
  groupsOf(member: Member, upstream: readonly Task[]): DutyDescription["groups"] {
    const { cache } = this;
    const isWhole = (path: string) => !member.workspace.lockFiles.includes(resolve(cache.root, path));
    const shared = () => inputsAt(cache.root, async () => (await member.workspace.sharedFiles()).filter(isWhole));
    const before = Map.groupBy(upstream, (task) => task.member);
    const ofRoot = seenFrom(member, member.workspace.reads.map(this.#sourcesOf));
    return {
      "the workspace's inputs": [cache.group("the workspace's inputs", shared), ...ofRoot],
      "the files of its dependencies": before.has(member) ? [] : this.#ofDependencies(member, before),
    };
  }

  /** Its manifests, its packages, and the env files that `task` does not name. */
  async factsOf(member: Member, task?: Task): Promise<Facts> {
    const packages = await this.packages.of(member);
    return { ...this.#manifestsOf(member), ...envFactsOf(member, this.cache.root, task), ...packages };
  }

  /** They are small, so to read them is quicker than to keep their stamps. */
  #manifestsOf({ name, manifests, scriptSettings }: Member): Facts {
    const digestOf = (path: string) => hashText(readOrEmpty(join(this.cache.root, path)));
    return {
      ...Object.fromEntries(manifests.map((path) => [`the manifest of ${name}, ${path},`, digestOf(path)])),
      ...scriptSettings && { "the package manager or a setting of it": hashText(scriptSettings) },
    };
  }

  #ofDependencies(member: Member, before: ReadonlyMap<Member | undefined, readonly Task[]>): Groups {
    const ran = new Map<Member, boolean>();
    for (const [other, tasks] of before) if (other) ran.set(other, offersOnlyResults(other, tasks));
    const uncovered = member.dependencies.filter((other) => !ran.get(other));
    const fold = uncovered.every((other) => ran.has(other)) ? this.#ownFilesOf : this.#foldUpTo(ran);
    return seenFrom(member, [...uncovered.map(fold), ...member.reads.map(this.#sourcesOf)]);
  }

  /** It stops at the members that `ran`, and leaves out those whose results are all that they offer. */
  #foldUpTo(ran: ReadonlyMap<Member, boolean>): (member: Member) => Branch {
    const key = [...ran].map(([{ folder }, isCovered]) => `${folder} ${isCovered}`).sort().join("\0");
    const next = (member: Member) => ran.has(member) ? [] : member.dependencies.filter((other) => !ran.get(other));
    const make = (members: readonly Member[], branchOf: (member: Member) => Branch | undefined) =>
      ran.has(members[0]) ? this.#ownFilesOf(members[0]) : this.#branchOf(members, (member) => {
        const further = [...next(member).map(branchOf), ...member.reads.map(this.#sourcesOf)];
        // In a cycle, the duty that asks may be the one that builds them.
        return [members.length === 1 ? this.#builtFilesOf(member) : undefined, ...further.map((it) => it?.tree)];
      });
    return kept(this.#folds, key, () => foldGraph(next, make));
  }

  #branchOf<Owner extends FileOwner>(
    owners: readonly Owner[],
    beyond: (owner: Owner) => readonly (FileGroup | GroupTree | undefined)[],
  ): Branch {
    const { view } = this.cache;
    const sorted = owners.toSorted(byName);
    const positions = new Map<FileOwner, number>(sorted.map((owner, i) => [owner, i]));
    const own = GroupTree.balanced(view, sorted.map((owner) => this.#groupOf(owner)));
    const further = new GroupTree(view, [...new Set(sorted.flatMap(beyond))].filter((part) => part !== undefined));
    const tree = new GroupTree(view, [own, further]);
    return {
      tree,
      seenFrom: (member) =>
        positions.has(member) ? [...own.without(positions.get(member)!, sorted.length), further] : [tree],
    };
  }

  /** What a member offers from folders that git ignores. Without a duty of it before, others read that as it lies. */
  #builtFilesOf(member: Member): FileGroup | undefined {
    const { cache } = this;
    const tops = member.entryPoints.paths.map((path) => relative(member.folder, path).split("/")[0])
      .filter((name) => !/^\.*$|\*|^node_modules$/.test(name))
      .map((name) => relative(cache.root, join(member.folder, name)));
    if (tops.length === 0) return undefined;
    return cache.group(`the build of ${member.name}`, () => {
      const listFiles = this.listerOf(member);
      const list = async () => {
        const files = await listFiles();
        return [...new Set(tops)].filter((top) => !files.some((file) => file === top || file.startsWith(`${top}/`)));
      };
      return inputsAt(cache.root, list, member.folder);
    });
  }
}

function seenFrom(member: Member, branches: readonly Branch[]): Groups {
  return [...new Set(branches)].flatMap((branch) => branch.seenFrom(member));
}
