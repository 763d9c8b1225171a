import { reached } from "../core/reached.ts";
import type { FileView } from "../files/file_view.ts";
import { digestOfGroups, type FileGroup } from "./file_group.ts";

export type Groups = readonly (FileGroup | GroupTree)[];

/** Groups under one digest. Trees share their branches, so each digest is worked out once for all who need it. */
export class GroupTree {
  /** At least the number of its groups. */
  readonly weight: number;
  #latest?: { readonly moment: number; readonly digest: Promise<string> };
  #settled?: { readonly moment: number; readonly digest: string };

  constructor(private readonly view: FileView, readonly parts: Groups) {
    this.weight = weightOf(parts);
  }

  /** A tree that forks in two at each level, so that `without` needs few parts. */
  static balanced(view: FileView, groups: Groups): GroupTree {
    const half = groups.length >> 1;
    const halves = groups.length > 2 ? [groups.slice(0, half), groups.slice(half)] : undefined;
    return new GroupTree(view, halves?.map((part) => GroupTree.balanced(view, part)) ?? groups);
  }

  /** Of a balanced tree of `count` groups, all but the one at `index`. */
  without(index: number, count: number): Groups {
    if (count <= 2) return this.parts.toSpliced(index, 1);
    const half = count >> 1;
    const [left, right] = this.parts as readonly GroupTree[];
    return index < half ? [...left.without(index, half), right] : [left, ...right.without(index - half, count - half)];
  }

  get knownDigest(): string | undefined {
    return this.#settled?.moment === this.view.now() ? this.#settled.digest : undefined;
  }

  /** It comes from looks at the files that began at `moment` or later. */
  digest(moment: number = this.view.now()): Promise<string> {
    if (!this.#latest || this.#latest.moment < moment) this.#latest = { moment, digest: this.#fold(moment) };
    return this.#latest.digest;
  }

  async #fold(moment: number): Promise<string> {
    const digest = await digestOfGroups(this.parts, moment);
    this.#settled = { moment, digest };
    return digest;
  }
}

/** Each group in the trees, once, the nearest first. */
export function leavesOf(groups: Groups): FileGroup[] {
  const all = reached(groups, (group) => group instanceof GroupTree ? group.parts : []);
  return [...all].filter((group): group is FileGroup => !(group instanceof GroupTree));
}

export function weightOf(groups: Groups): number {
  return groups.reduce((sum, group) => sum + (group instanceof GroupTree ? group.weight : 1), 0);
}
