// `--filter`, in pnpm's syntax.
import { DutyError } from "../../core/error.ts";
import { wildcard } from "../../core/names.ts";
import { asOnDisk, relative, resolve, withSlashes } from "../../core/path.ts";
import { show } from "../../core/shape.ts";
import { suggestion } from "../../core/suggest.ts";
import type { Member } from "../../define/member.ts";
import { folderGlob } from "../managers/folder_globs.ts";
import type { FoundMember } from "../members.ts";
import { ownerFinder, pathIn } from "../paths.ts";
import { dependentsIn, reachedFrom } from "./related.ts";

export interface Filter {
  readonly excludes: boolean;
  readonly name?: string;
  readonly folder?: string;
  /** From `[ref]`: only the members that have changed since. */
  readonly since?: string;
  readonly withDependencies: boolean;
  readonly withDependents: boolean;
  /** From `^`: not the members that match, only those around them. */
  readonly withoutSelf: boolean;
}

export interface FilterContext {
  readonly members: readonly FoundMember[];
  readonly project: string;
  /** What a filter's folder is relative to. */
  readonly invokedFrom: string;
  changedSince(ref: string): Promise<ReadonlySet<Member>>;
}

export function parseFilter(text: string): Filter {
  const [, not, before = "", core, after = ""] = /^(!?)(\.\.\.\^?)?(.*?)(\^?\.\.\.)?$/s.exec(text)!;
  const [, head, inBraces, since] = /^(.*?)(?:(?<!^\..*)\{([^{}]+)\})?(?:(?<!^\..*)\[([^[\]]+)\])?$/s.exec(core)!;
  const isFolder = /^(\.\.?([\\/]|$)|\/|\w:[\\/])/.test(head);
  if (core === "") throw new DutyError(`--filter ${show(text)} names no member. Write web, web... or ./packages/web`);
  return {
    excludes: not !== "",
    name: isFolder || head === "" ? undefined : head,
    folder: isFolder ? head : inBraces,
    since,
    withDependents: before !== "",
    withDependencies: after !== "",
    withoutSelf: (before + after).includes("^"),
  };
}

/** The members that any of the filters takes and none excludes. Exclusions alone start from all. */
export async function filterMembers(texts: readonly string[], context: FilterContext): Promise<Set<Member>> {
  const included: Member[][] = [];
  const excluded: Member[][] = [];
  for (const text of texts) {
    const filter = parseFilter(text);
    const matches = context.members.filter(matcherFor(filter, context));
    if (matches.length === 0) {
      throw new DutyError(`--filter ${show(text)} matches no member${adviceOn(filter, context)}`);
    }
    const changed = filter.since === undefined ? undefined : await context.changedSince(filter.since);
    const taken = widened(matches.filter((member) => changed?.has(member) ?? true), filter, context.members);
    (filter.excludes ? excluded : included).push(taken);
  }
  return new Set<Member>(included.length > 0 ? included.flat() : context.members).difference(new Set(excluded.flat()));
}

function matcherFor({ name, folder }: Filter, context: FilterContext): (member: FoundMember) => boolean {
  const pattern = name === undefined ? undefined : wildcard(name);
  const isInFolder = folder === undefined ? undefined : folderMatcher(folder, context);
  const isNamed = ({ name, packageName = name }: FoundMember) =>
    [name, packageName, packageName.replace(/^@.*\//, "")].some((spelling) => pattern?.test(spelling) ?? true);
  return (member) => isNamed(member) && (isInFolder?.(member) ?? true);
}

/** A member's folder is that member alone. Any other folder is the members in it, or else the one that it is in. */
function folderMatcher(folder: string, { members, project, invokedFrom }: FilterContext): (member: Member) => boolean {
  const absolute = asOnDisk(resolve(invokedFrom, folder));
  if (members.some((member) => member.folder === absolute)) return (member) => member.folder === absolute;
  const path = relative(project, absolute);
  const glob = folderGlob(/[*?[{]/.test(path) ? path : pathIn(path, "**"));
  const inside = new Set<Member>(members.filter(({ source }) => glob.matches(source.path)));
  const around = inside.size === 0 && folder === "." ? ownerFinder(members)(absolute) : undefined;
  return (member) => inside.has(member) || member === around;
}

function widened(matches: readonly Member[], filter: Filter, all: readonly Member[]): Member[] {
  const dependents = filter.withDependents ? [...reachedFrom(matches, dependentsIn(all)).keys()] : [];
  const needy = filter.withDependencies ? [...matches, ...dependents] : [];
  const dependencies = reachedFrom(needy, (member) => member.dependencies).keys();
  return [...filter.withoutSelf ? [] : matches, ...dependents, ...dependencies];
}

function adviceOn({ name, folder }: Filter, { members, invokedFrom }: FilterContext): string {
  const folders = members.map((member) => relative(invokedFrom, member.folder));
  if (name !== undefined && folders.includes(withSlashes(name))) {
    return `. A folder starts with a dot, as in ./${withSlashes(name)}`;
  }
  const names = members.flatMap(({ name, packageName }) => [name, packageName ?? name]);
  const near = suggestion(name ?? folder!, name === undefined ? folders.map((path) => `./${path}`) : names);
  const some = members.slice(0, 8).map(({ name }) => name).join(", ");
  return near || `. There are ${some}${members.length > 8 ? ` and ${members.length - 8} more` : ""}`;
}
