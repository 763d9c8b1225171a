/** `roots`, and all that they lead to, the nearest first. A graph may be deeper than the stack, so this is a loop. */
export function reached<Node>(roots: Iterable<Node>, next: (node: Node) => Iterable<Node>): Set<Node> {
  const found = new Set(roots);
  for (const node of found) for (const other of next(node)) found.add(other);
  return found;
}
