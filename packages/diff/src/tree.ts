/** Walks over Promela's syntax trees without regard to their kinds of node, which is all that comparing them takes. */

import type { Expression, Statement, Unit } from "@c2pml/promela";

export type Node = Unit | Statement | Expression;

/**
 * Visits every node, a parent before its parts. The `b` of `a.b` names no variable, so it is passed over, though its
 * indices are not.
 */
export function forEachNode(tree: unknown, visit: (node: Node) => void, isField = false): void {
  if (typeof tree !== "object" || tree === null) return;
  if ("kind" in tree && !isField) visit(tree as Node);
  for (const [key, part] of Object.entries(tree)) if (key !== "span") forEachNode(part, visit, key === "field");
}

export function nodesOf(tree: unknown): Node[] {
  const nodes: Node[] = [];
  forEachNode(tree, (node) => nodes.push(node));
  return nodes;
}
