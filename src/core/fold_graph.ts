/**
 * Gives each node of a graph a value, made from the values of those that it leads to. The nodes of a cycle get one
 * together. Each is made once, when it is first asked for.
 */
export function foldGraph<Node, Value>(
  next: (node: Node) => readonly Node[],
  make: (nodes: readonly Node[], valueOf: (outside: Node) => Value | undefined) => Value,
): (node: Node) => Value {
  const values = new Map<Node, Value>();
  const open: Node[] = [];
  const positions = new Map<Node, number>();
  /** Tarjan's search. It returns the earliest of the open nodes that `node` leads back to. */
  const visit = (node: Node): number => {
    if (values.has(node)) return Infinity;
    if (positions.has(node)) return positions.get(node)!;
    const position = open.push(node) - 1;
    positions.set(node, position);
    let earliest = position;
    for (const other of next(node)) earliest = Math.min(earliest, visit(other));
    if (earliest < position) return earliest;
    const nodes = open.splice(position);
    const value = make(nodes, (outside) => values.get(outside));
    for (const it of nodes) values.set(it, value);
    return Infinity;
  };
  return (node) => {
    visit(node);
    return values.get(node)!;
  };
}
