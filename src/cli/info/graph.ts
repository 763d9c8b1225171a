// `--graph`: the plan as text.
import { kept } from "../../core/memo.ts";
import { shorten } from "../../core/path.ts";
import { show } from "../../core/shape.ts";
import type { Member } from "../../define/member.ts";
import { hideSecretsOf } from "../../execute/preflight.ts";
import { type Node, reachable, type Task, tasksIn, ungrouped } from "../../plan/task.ts";
import type { Project } from "../../load/project.ts";
import type { Reporter } from "../../report/reporter.ts";
import { SECRETS } from "../../report/secrets.ts";

export function formatGraph(
  roots: readonly Task[],
  format: string,
  { project, reporter, chosen }: { project: Project; reporter: Reporter; chosen?: ReadonlySet<Member> },
): string {
  for (const task of reachable(roots)) hideSecretsOf(task, project.settings.configOf(task.namespace), reporter);
  if (format === "json") return asJson(roots, project.registry.folder, chosen);
  return format === "mermaid" ? asMermaid(roots) : asTree(roots);
}

/** Below each duty stand its `pre` and then its `post`, in the order in which they run. */
function asTree(roots: readonly Task[]): string {
  const lines: string[] = [];
  const seen = new Set<Node>();
  const stack = roots.map((node) => ({ node: node as Node, role: "", lead: "", indent: "" })).reverse();
  while (stack.length > 0) {
    const { node, role, lead, indent } = stack.pop()!;
    lines.push(`${lead}${role}${labelOf(node)}${seen.has(node) ? " (see above)" : detailsOf(node)}`);
    if (seen.has(node)) continue;
    seen.add(node);
    const children = node.kind === "task"
      ? [...node.pre.map((node) => ({ node, role: "" })), ...node.post.map((node) => ({ node, role: "post: " }))]
      : (node.kind === "parallel" ? node.nodes : []).map((node) => ({ node, role: "" }));
    children.reverse().forEach((child, fromEnd) => {
      stack.push({ ...child, lead: indent + (fromEnd ? "├─ " : "└─ "), indent: indent + (fromEnd ? "│  " : "   ") });
    });
  }
  return lines.join("\n");
}

/** Arrows point the way time goes, and those to a `post` are dotted. */
function asMermaid(roots: readonly Task[]): string {
  const ids = new Map<Node, string>();
  const idOf = (node: Node) => kept(ids, node, () => `n${ids.size}`);
  const edges = [...reachable(roots)].flatMap((task) => {
    const id = idOf(task);
    const pre = ungrouped(task.pre).map((node) => `  ${idOf(node)} --> ${id}`);
    return [...pre, ...ungrouped(task.post).map((node) => `  ${id} -.-> ${idOf(node)}`)];
  });
  const nodes = [...ids].map(([node, id]) => `  ${id}["${mermaidText(SECRETS.mask(labelOf(node)))}"]`);
  return ["flowchart TD", ...nodes, ...new Set(edges)].join("\n");
}

/** Even in quotes, mermaid acts on directives, HTML, Markdown, formulas, icons, `direction` and the colons of styles. */
function mermaidText(label: string): string {
  const entity = (character: string) => `#${character.charCodeAt(0)};`;
  const markup = /["#<>&`%$*\p{Cc}]|\\(?!")|\b_|_\b|(?<=direction)\s/gu;
  // A masked secret reads as it does everywhere else.
  const text = label.split("***").map((part) => part.replace(markup, entity)).join("***");
  return /style|classDef|:fa-/.test(label) ? text.replaceAll(":", entity) : text;
}

/** docs/workspaces.md describes the format. */
function asJson(roots: readonly Task[], project: string, chosen?: ReadonlySet<Member>): string {
  const all = [...reachable(roots)];
  const indexes = new Map(all.map((task, index) => [task, index]));
  const indexesOf = (nodes: readonly Node[]) => tasksIn(nodes).map((task) => indexes.get(task));
  const relative = (folder: string) => folder === project ? "." : shorten(folder, project).replaceAll("\\", "/");
  const tasks = all.map((task) => ({
    name: task.name,
    member: task.member?.name ?? null,
    folder: relative(task.folder),
    args: shownArguments(task),
    inputs: task.inputs ?? null,
    outputs: task.outputs ?? null,
    pre: indexesOf(task.pre),
    post: indexesOf(task.post),
  }));
  const planned = new Set(all.flatMap(({ member }) => member ?? []));
  const members = [...planned].filter((member) => chosen?.has(member) ?? true).map(({ name }) => name).sort();
  return JSON.stringify({ members, tasks }, (_, value) => typeof value === "bigint" ? String(value) : value);
}

function labelOf(node: Node): string {
  if (node.kind !== "task") return node.kind === "parallel" ? "parallel" : `${node.call.name || "function"}()`;
  const { name, duty, args } = node;
  const given = Object.entries(shownArguments(node))
    .filter(([name]) => show(args.values[name]) !== show(duty.params.get(name)?.default))
    .map(([name, value]) => `${name}=${show(value)}`);
  const hasRest = duty.params.values().some(({ many }) => many === "rest");
  return [name, ...given, ...args.words.length > 0 && !hasRest ? ["--", ...args.words.map(show)] : []].join(" ");
}

/** What functions of the arguments have given, other than steps. */
function detailsOf(node: Node): string {
  if (node.kind !== "task") return "";
  const computed = (["inputs", "outputs", "confirm"] as const)
    .filter((name) => typeof node.duty.options[name] === "function" && node[name] !== undefined)
    .map((name) => `${name}: ${[node[name]].flat().map(show).join(", ")}`);
  return computed.length > 0 ? ` (${computed.join("; ")})` : "";
}

function shownArguments({ duty, args }: Task): Record<string, unknown> {
  const shown = ([name, value]: [string, unknown]) => [name, duty.params.get(name)?.secret ? "***" : value];
  return Object.fromEntries(Object.entries(args.values).map(shown));
}
