// V8 compiles a function at its first call, and Deno fills its code cache before any call, so every run would compile
// again all that it calls. A function in parentheses is compiled at once, and cached. That pays only if it is called.
import { type ESTree, parseSync } from "rolldown/utils";

type Node = ESTree.Node;

const DEFINE = "defineMethods";
const HELPER = `var ${DEFINE} = (function (target, methods) {
  for (const name in methods) Object.defineProperty(target, name, { value: methods[name], writable: true, configurable: true });
})`;

/**
 * The same module, with the functions that end at the offsets `hot` in parentheses. Only top-level functions, arrows
 * and plain methods can be.
 */
export function eager(code: string, hot: ReadonlySet<number>): string {
  const { program, errors } = parseSync("module.mjs", code);
  if (errors.length > 0) throw new SyntaxError(errors[0].message);

  /** The node's text from `start` on, with what is inside it rewritten. */
  const inside = (node: Node, start = node.start): string => {
    let text = "";
    for (const child of childrenOf(node)) {
      if (child.start < start) continue; // A function's name, or the second half of a shorthand property.
      text += code.slice(start, child.start) + rewrite(child);
      start = child.end;
    }
    return text + code.slice(start, node.end);
  };

  // Without a name, which would hide an outer one. It gets its name from where it is put.
  const expression = (node: ESTree.Function): string =>
    `(${node.async ? "async " : ""}function${node.generator ? "*" : ""}${inside(node, node.id?.end)})`;

  /** A method has no form in parentheses. It becomes a private field or is put on the prototype, ahead of all else. */
  const classBody = ({ body }: ESTree.ClassBody): string => {
    const [fields, methods, others]: string[][] = [[], [], []];
    for (const member of body) {
      const isPlain = member.type === "MethodDefinition" && member.kind === "method" && !member.static &&
        !member.computed && !/\bsuper\b/.test(code.slice(member.start, member.end));
      if (!isPlain || !hot.has(member.end)) others.push(rewrite(member));
      else if (member.key.type === "PrivateIdentifier") {
        fields.push(`${inside(member.key)}=${expression(member.value)}`);
      } else methods.push(`${inside(member.key)}:${expression(member.value)}`);
    }
    const block = methods.length > 0 ? [`static{${DEFINE}(this.prototype,{${methods.join(",\n")}})}`] : [];
    return `{${[...block, ...fields, ...others].join(";\n")}}`;
  };

  const rewrite = (node: Node): string => {
    if (node.type === "ArrowFunctionExpression" && hot.has(node.end)) return `(${inside(node)})`;
    return node.type === "ClassBody" ? classBody(node) : inside(node);
  };

  const [hoisted, statements]: string[][] = [[HELPER], []];
  for (const node of program.body) {
    if (node.type === "FunctionDeclaration" && hot.has(node.end)) {
      hoisted.push(`var ${node.id!.name}=${expression(node)}`);
    } else statements.push(rewrite(node));
  }
  return [...hoisted, ...statements, ""].join(";\n");
}

function childrenOf(node: Node): Node[] {
  return Object.values(node).flat().filter((value) => value?.type && "start" in value).sort((a, b) =>
    a.start - b.start
  );
}
