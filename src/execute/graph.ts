import { show } from "../core/shape.ts";
import { type Node, reachable, type Task, ungrouped } from "./plan.ts";

/** The plan as a tree. Below each duty stand its `pre` and then its `post`, in the order in which they run. */
export function graphAsTree(roots: readonly Task[]): string {
  const lines: string[] = [];
  const seen = new Set<Node>();
  const stack = roots.map((node) => ({ node: node as Node, role: "", lead: "", indent: "" })).reverse();
  for (let item; (item = stack.pop());) {
    const { node, role, lead, indent } = item;
    lines.push(`${lead}${role}${labelOf(node)}${seen.has(node) ? " (see above)" : ""}`);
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

/** The plan as a Mermaid flowchart. Arrows point the way time goes; those to a `post` are dotted. */
export function graphAsMermaid(roots: readonly Task[]): string {
  const ids = new Map<Node, string>();
  const idOf = (node: Node) => ids.get(node) ?? ids.set(node, `n${ids.size}`).get(node);
  const edges = [...reachable(roots)].flatMap((task) => {
    const id = idOf(task);
    const pre = ungrouped(task.pre).map((node) => `  ${idOf(node)} --> ${id}`);
    return [...pre, ...ungrouped(task.post).map((node) => `  ${id} -.-> ${idOf(node)}`)];
  });
  const escape = (text: string) => text.replace(/["#<>&`]/g, (character) => `#${character.charCodeAt(0)};`);
  const nodes = [...ids].map(([node, id]) => `  ${id}["${escape(labelOf(node))}"]`);
  return ["flowchart TD", ...nodes, ...new Set(edges)].join("\n");
}

function labelOf(node: Node): string {
  if (node.kind !== "task") return node.kind === "parallel" ? "parallel" : `${node.call.name || "function"}()`;
  const given = Object.entries(node.args.values)
    .filter(([name, value]) => show(value) !== show(node.duty.params.get(name)?.default));
  return [node.name, ...given.map(([name, value]) => `${name}=${show(value)}`)].join(" ");
}
