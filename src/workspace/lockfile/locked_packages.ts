import { foldGraph } from "../../core/fold_graph.ts";
import { relative } from "../../core/path.ts";
import { reached } from "../../core/reached.ts";
import type { FileOwner, Member } from "../../define/member.ts";
import { hashText } from "../../files/hash.ts";
import { isMember } from "../choose/related.ts";
import { PNPM_LOCK, PNPM_WORKSPACE } from "../managers/manager.ts";
import { tableIn } from "../manifests.ts";
import type { FoundMember, FoundWorkspace } from "../members.ts";
import { FIELDS } from "../graph/references.ts";
import { LINK, type LockGraph, ROOT } from "./lock_graph.ts";
import { packageChange } from "./package_change.ts";
import type { LockSummary } from "./parse_lock.ts";

type User = FileOwner | FoundWorkspace;

/** The packages of each member, by one version of the lock file: its own, its dependencies' and the root's. */
export class LockedPackages {
  readonly #installedFor = digestsOver((user) => this.#importerOf(user));
  readonly #rangesFor = digestsOver((user) =>
    hasManifest(user) ? JSON.stringify([this.#keyOf(user), this.#rangesOf(user)]) : undefined
  );

  /** The `graph` is large, and needed only to name a change. */
  constructor(
    private readonly workspace: FoundWorkspace,
    private readonly summary: LockSummary,
    private readonly graph: () => LockGraph,
  ) {}

  /** One of what is installed, and after a space one of the catalogs' ranges, which also depends on the manifests. */
  digestOf(member: Member): string {
    return this.summary.obstacle ? this.summary.whole : `${this.#installedFor(member)} ${this.#rangesFor(member)}`;
  }

  /** Completes "because …", for a member whose digest was another in `earlier`. */
  changeSince(earlier: LockedPackages, member: Member): string {
    const changed = `${PNPM_LOCK} or ${PNPM_WORKSPACE} changed`;
    const members = [...reached<User>([member], usedBy)].filter(hasManifest);
    const obstacle = this.#obstacleFor(members) ?? earlier.#obstacleFor(members);
    if (obstacle) return `${changed}, and the lock file counts whole: ${obstacle}`;
    const keys = [...members.map((it) => this.#keyOf(it)), ROOT];
    return packageChange(earlier.graph(), this.graph(), keys) ?? this.#catalogChange(earlier, members) ?? changed;
  }

  #importerOf(user: User): string | undefined {
    const { importers, whole } = this.summary;
    if (user === this.workspace) return importers[ROOT];
    return hasManifest(user) ? importers[this.#keyOf(user)] ?? whole : undefined;
  }

  #obstacleFor(members: readonly FoundMember[]): string | undefined {
    const unlocked = members.find((it) => !this.summary.importers[this.#keyOf(it)]);
    return this.summary.obstacle ?? (unlocked && `it lacks ${unlocked.name}`);
  }

  /** What the catalogs have for it. `pnpm pack` writes these ranges, whatever is installed. */
  #rangesOf({ source }: FoundMember): (readonly [name: string, range: unknown])[] {
    return FIELDS.flatMap((field) => Object.entries(tableIn(source.packageJson, field))).flatMap(([name, version]) => {
      const catalog = /^catalog:(.*)/.exec(`${version}`)?.[1].trim();
      return catalog === undefined ? [] : [[name, this.summary.catalogs[catalog || "default"]?.[name]] as const];
    });
  }

  #catalogChange(earlier: LockedPackages, members: readonly FoundMember[]): string | undefined {
    for (const member of members) {
      const before = earlier.#rangesOf(member);
      for (const [i, [name, range]] of this.#rangesOf(member).entries()) {
        if (range !== before[i][1]) {
          return `the catalog's ${name} went from ${before[i][1] ?? "none"} to ${range ?? "none"}`;
        }
      }
    }
  }

  #keyOf({ folder }: FileOwner): string {
    return LINK + (relative(this.workspace.folder, folder) || ".");
  }
}

/** Gives a digest of what `own` says of a user, and of all that it uses. */
function digestsOver(own: (user: User) => string | undefined): (user: User) => string {
  return foldGraph<User, string>(usedBy, (users, outside) => {
    const parts = users.flatMap((user) => [own(user), ...usedBy(user).map(outside)]);
    return hashText([...new Set(parts)].filter(Boolean).sort().join());
  });
}

function usedBy(user: User): readonly User[] {
  if ("members" in user) return user.reads;
  const { nested = [], workspace = [] } = user as Partial<FoundMember>;
  return [...user.dependencies, ...user.reads, ...nested, workspace].flat();
}

function hasManifest(user: User): user is FoundMember {
  return !("members" in user) && isMember(user) && !!(user as FoundMember).source.packageJson;
}
