// Deno fills its code cache before a module runs, so V8 compiles each function anew in every process. Only a function
// expression in parentheses is compiled with its module, and so gets into the cache. This writes a chunk's functions so.
import { parseAst } from "rolldown/parseAst";

/** The parts of an ESTree node that matter here. */
interface Node {
  readonly type: string;
  readonly start: number;
  readonly end: number;
}

interface Method extends Node {
  readonly kind: string;
  readonly static: boolean;
  readonly key: Node & { readonly name: string };
  readonly computed: boolean;
  readonly value: Node & { readonly async: boolean; readonly generator: boolean };
}

/** `code` is a whole module. It does the same afterwards, and its functions keep their names. */
export function compiledEagerly(code: string): string {
  const hoisted: string[] = [];

  function withChildren(node: Node, start: number = node.start, end: number = node.end): string {
    let text = "";
    for (const child of childrenOf(node)) {
      // A shorthand property has one node as both its key and its value.
      if (child.start < start) continue;
      text += code.slice(start, child.start) + rewritten(child, node);
      start = child.end;
    }
    return text + code.slice(start, end);
  }

  function rewritten(node: Node, parent: Node): string {
    if (node.type === "ClassBody") return `{${membersOf(node)}}`;
    const text = withChildren(node);
    if (node.type === "FunctionDeclaration" && parent.type === "Program") {
      hoisted.push(`var ${(node as Node & { id: { name: string } }).id.name}=(${text});`);
      return ";";
    }
    const isMethodBody = parent.type === "MethodDefinition" || parent.type === "Property";
    const isExpression = node.type === "ArrowFunctionExpression" ||
      (node.type === "FunctionExpression" && !isMethodBody);
    return isExpression ? `(${text})` : text;
  }

  /** The methods come first, since the other members may call them. */
  function membersOf(body: Node): string {
    const { methods = [], others = [] } = Object.groupBy(
      childrenOf(body),
      (it) => isMovable(it) ? "methods" : "others",
    );
    const moved = (methods as Method[]).map(({ key, value, static: isStatic }) => {
      const fn = `(${value.async ? "async " : ""}function${value.generator ? "*" : ""}${withChildren(value)})`;
      if (key.type === "PrivateIdentifier") return `${isStatic ? "static " : ""}#${key.name}=${fn}`;
      const property = `{value:{${key.name}:${fn}}.${key.name},writable:true,configurable:true}`;
      return `static{Object.defineProperty(this${isStatic ? "" : ".prototype"},"${key.name}",${property})}`;
    });
    return [...moved, ...others.map((member) => rewritten(member, body))].join(";");
  }

  const rest = withChildren(parseAst(code), 0, code.length);
  return hoisted.join("") + rest;
}

function isMovable(member: Node): boolean {
  const { type, kind, computed, key } = member as Method;
  return type === "MethodDefinition" && kind === "method" && !computed && key.type !== "Literal" && !usesSuper(member);
}

function usesSuper(node: Node): boolean {
  return node.type === "Super" || childrenOf(node).some(usesSuper);
}

function childrenOf(node: Node): Node[] {
  const children: Node[] = Object.values(node).flat().filter((value) => typeof value?.type === "string");
  return children.sort((a, b) => a.start - b.start || b.end - a.end);
}
