import { DutyError } from "../../core/error.ts";
import { unknown } from "../../core/suggest.ts";
import type { Namespace } from "../../define/namespace.ts";
import type { Registry } from "../../define/registry.ts";
import type { Style } from "../../report/terminal/style.ts";
import type { Options } from "../flags/flag_types.ts";
import { listedChildren, listedDuties, type Shown, summaryOf } from "./listed.ts";
import { type Row, table } from "./table.ts";

const MOST_MEMBERS = 20;

export function formatList(
  registry: Registry,
  { list, listDepth, listFormat }: Options,
  style: Style,
  shown?: Shown,
): string {
  const root = list ? registry.findNamespace(list) : registry.root;
  if (!root) {
    throw new DutyError(
      unknown("namespace", list!, registry.namespaces.slice(1).map(({ fullName }) => fullName)),
    );
  }
  const depth = listDepth ?? Infinity;
  if (listFormat === "json") return JSON.stringify(asJson(root, shown, depth));
  const rows = rowsOf(root, shown, depth, listFormat === "nested" ? "" : undefined);
  return rows.length > 0 ? table(rows, style.cyan).join("\n") : "There are no duties. Export one that duty() has made.";
}

/** For a workspace, whose whole list is long: the names that run across its members, and those in one line. */
export function formatShortList({ root }: Registry, style: Style): string {
  const members = listedChildren(root).filter(({ member }) => member).map(({ name }) => name);
  const others = members.length > MOST_MEMBERS ? [`and ${members.length - MOST_MEMBERS} more`] : [];
  const names = [...members.slice(0, MOST_MEMBERS), ...others].join(", ");
  const rows = rowsOf(root, undefined, Infinity, undefined, ({ member }) => !member);
  return `${table(rows, style.cyan).join("\n")}\n\n${style.bold("Members:")} ${names}`;
}

/** With an `indent`, names are nested under their namespace. Without one, they are spelled in full. */
function rowsOf(
  namespace: Namespace,
  shown: Shown,
  depth: number,
  indent?: string,
  descends = (_: Namespace) => true,
): Row[] {
  const lead = indent === undefined ? namespace.prefix : indent + (namespace.parent ? "." : "");
  const duties = listedDuties(namespace, shown).map((entry): Row => {
    const aliases = entry.aliases.map((alias) => lead.trimStart() + alias);
    const notes = [
      entry.isDefault && "(default)",
      aliases.length > 0 && `(aliases: ${aliases.join(", ")})`,
    ];
    return [lead + entry.name, [entry.summary, ...notes].filter(Boolean).join(" ")];
  });
  const children = listedChildren(namespace, shown).filter(descends).flatMap((child): Row[] => {
    if (depth <= 1) return [[lead + child.name, `${summaryOf(child)} [${contentsOf(child)}]`.trim()]];
    if (indent === undefined) return rowsOf(child, shown, depth - 1);
    return [[lead + child.name, summaryOf(child)], ...rowsOf(child, shown, depth - 1, `${indent}    `)];
  });
  return [...duties, ...children];
}

function contentsOf(namespace: Namespace): string {
  const [entries, children] = [listedDuties(namespace), listedChildren(namespace)];
  const count = ({ length }: unknown[], one: string, many: string) => length && `${length} ${length > 1 ? many : one}`;
  return [count(entries, "duty", "duties"), count(children, "namespace", "namespaces")].filter(Boolean).join(", ");
}

/** Invoke's schema, for the tools that read it. */
function asJson(namespace: Namespace, shown: Shown, depth: number): object {
  const tasks = listedDuties(namespace, shown).map((entry) => ({
    name: entry.name,
    help: entry.summary || null,
    aliases: entry.aliases,
  }));
  return {
    name: namespace.name,
    help: summaryOf(namespace) || null,
    tasks: depth > 0 ? tasks : [],
    default: namespace.default?.fullName.slice(namespace.prefix.length) ?? null,
    collections: depth > 0 ? listedChildren(namespace, shown).map((child) => asJson(child, shown, depth - 1)) : [],
  };
}
