import { DutyError } from "../../core/error.ts";
import { unknown } from "../../core/suggest.ts";
import type { Namespace } from "../../define/namespace.ts";
import type { Registry } from "../../define/registry.ts";
import type { Style } from "../../report/terminal/style.ts";
import type { Options } from "../flags/flag_types.ts";
import { listedChildren, listedDuties, summaryOf } from "./listed.ts";
import { type Row, table } from "./table.ts";

export function formatList(registry: Registry, { list, listDepth, listFormat }: Options, style: Style): string {
  const root = list ? registry.findNamespace(list) : registry.root;
  if (!root) {
    throw new DutyError(
      unknown("namespace", list!, registry.namespaces.slice(1).map(({ fullName }) => fullName)),
    );
  }
  const depth = listDepth ?? Infinity;
  if (listFormat === "json") return JSON.stringify(asJson(root, depth));
  const rows = rowsOf(root, depth, listFormat === "nested" ? "" : undefined);
  return rows.length > 0 ? table(rows, style.cyan).join("\n") : "There are no duties. Export one that duty() has made.";
}

/** With an `indent`, names are nested under their namespace. Without one, they are spelled in full. */
function rowsOf(namespace: Namespace, depth: number, indent?: string): Row[] {
  const lead = indent === undefined ? namespace.prefix : indent + (namespace.parent ? "." : "");
  const duties = listedDuties(namespace).map((entry): Row => {
    const aliases = entry.aliases.map((alias) => lead.trimStart() + alias);
    const notes = [
      entry.isDefault && "(default)",
      aliases.length > 0 && `(aliases: ${aliases.join(", ")})`,
    ];
    return [lead + entry.name, [entry.summary, ...notes].filter(Boolean).join(" ")];
  });
  const children = listedChildren(namespace).flatMap((child): Row[] => {
    if (depth <= 1) return [[lead + child.name, `${summaryOf(child)} [${contentsOf(child)}]`.trim()]];
    if (indent === undefined) return rowsOf(child, depth - 1);
    return [[lead + child.name, summaryOf(child)], ...rowsOf(child, depth - 1, `${indent}    `)];
  });
  return [...duties, ...children];
}

function contentsOf(namespace: Namespace): string {
  const [entries, children] = [listedDuties(namespace), listedChildren(namespace)];
  const count = ({ length }: unknown[], one: string, many: string) => length && `${length} ${length > 1 ? many : one}`;
  return [count(entries, "duty", "duties"), count(children, "namespace", "namespaces")].filter(Boolean).join(", ");
}

/** Invoke's schema, for the tools that read it. */
function asJson(namespace: Namespace, depth: number): object {
  const tasks = listedDuties(namespace).map((entry) => ({
    name: entry.name,
    help: entry.summary || null,
    aliases: entry.aliases,
  }));
  return {
    name: namespace.name,
    help: summaryOf(namespace) || null,
    tasks: depth > 0 ? tasks : [],
    default: namespace.default?.fullName.slice(namespace.prefix.length) ?? null,
    collections: depth > 0 ? listedChildren(namespace).map((child) => asJson(child, depth - 1)) : [],
  };
}
