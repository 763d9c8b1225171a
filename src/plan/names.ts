// Which duties a name stands for: one, those that a `*` matches, or those of a workspace's members.
import { DutyError } from "../core/error.ts";
import { kebab, wildcard } from "../core/names.ts";
import { reached } from "../core/reached.ts";
import { show } from "../core/shape.ts";
import { unknown } from "../core/suggest.ts";
import type { Definition } from "../define/definition.ts";
import type { Member } from "../define/member.ts";
import { type Entry, lineage, type Namespace } from "../define/namespace.ts";
import type { Registry } from "../define/registry.ts";

export interface Matches {
  readonly entries: readonly Entry[];
  /** Set where they are of a workspace's members, which run side by side. */
  readonly acrossMembers?: boolean;
}

export class Names {
  /** `chosen` are the members that `--filter` and the like have left. All are, without it. */
  constructor(readonly registry: Registry, private readonly chosen?: ReadonlySet<Member>) {}

  /** Looks in `from` first, then in each namespace above it. */
  find(name: string, from: Namespace): Matches | undefined {
    for (const level of lineage(from)) {
      const entry = this.registry.findIn(level, name);
      if (entry) return { entries: [entry] };
      const { member, workspace } = level;
      const isMember = member && member !== level.parent?.member;
      if (isMember && member.workspace.dutyNames.has(kebab(name))) return this.#ofDependencies(member, name);
      const found = workspace && this.#ofEveryMember(level, name);
      if (found) return found;
    }
  }

  get(name: string, from: Namespace): Matches {
    return this.find(name, from) ?? { entries: [this.registry.get(name, from)] };
  }

  /** What a name in the `pre` or `post` of `namer` stands for. */
  ofStep(name: string, namer: { duty: Definition; namespace: Namespace }): Matches {
    const exact = this.find(name, namer.namespace);
    if (exact) return exact;
    if (name.includes("*")) return this.#matching(name, namer);
    if (!name.startsWith("^")) return this.get(name, namer.namespace);
    const { member } = namer.namespace;
    if (!member) throw new DutyError(`${show(name)} is a duty of a member's dependencies, and this is in no member`);
    const { dutyNames } = member.workspace;
    if (!dutyNames.has(kebab(name.slice(1)))) {
      throw new DutyError(unknown("duty", name, dutyNames.values().map((it) => `^${it}`)));
    }
    return this.#ofDependencies(member, name.slice(1));
  }

  #ofEveryMember({ workspace }: Namespace, name: string): Matches | undefined {
    if (!workspace!.dutyNames.has(kebab(name))) return undefined;
    const members = workspace!.members.filter((member) => this.#isChosen(member));
    return { entries: members.flatMap((member) => this.#of(member, name) ?? []), acrossMembers: true };
  }

  /** A dependency that lacks the duty is passed through. */
  #ofDependencies(member: Member, name: string): Matches {
    const passed = reached(member.dependencies, (it) => this.#of(it, name) ? [] : it.dependencies);
    return { entries: [...passed].flatMap((it) => this.#of(it, name) ?? []), acrossMembers: true };
  }

  #matching(name: string, namer: { duty: Definition; namespace: Namespace }): Matches {
    const pattern = wildcard(kebab(name), "[^.]");
    const isNamer = ({ duty, namespace }: Entry) => duty === namer.duty && namespace.folder === namer.namespace.folder;
    const all = this.registry.entries.filter((entry) => !isNamer(entry));
    for (const { prefix } of lineage(namer.namespace)) {
      const matches = all.filter(({ fullName }) =>
        fullName.startsWith(prefix) && pattern.test(fullName.slice(prefix.length))
      );
      if (matches.length === 0) continue;
      const isForeign = ({ namespace: { member } }: Entry) => member !== undefined && member !== namer.namespace.member;
      const entries = matches.filter((entry) => !isForeign(entry) || this.#isChosen(entry.namespace.member!));
      return {
        entries: entries.sort((a, b) => a.fullName < b.fullName ? -1 : 1),
        acrossMembers: matches.every(isForeign),
      };
    }
    throw new DutyError(`no duty matches ${show(name)}`);
  }

  #of(member: Member, name: string): Entry | undefined {
    return this.registry.findIn(this.registry.namespaceOf(member), name);
  }

  #isChosen(member: Member): boolean {
    return this.chosen?.has(member) ?? true;
  }
}
