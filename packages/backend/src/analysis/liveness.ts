/** Which locals may still be read. */

import { forEachUse, targetOf, type Local, type Statement } from "@c2pml/ir";
import { leaving, solveBackward, type Graph } from "./flow.ts";

/** Turns the locals that are live after a statement into those that are live before it. */
export function stepBack(statement: Statement, live: Set<Local>): void {
  const target = targetOf(statement);
  if (target) live.delete(target);
  forEachUse(statement, (local) => live.add(local));
  if (target && statement.kind === "await") live.delete(target);
}

/** The live locals at the start of each block. */
export function liveness(graph: Graph): ReadonlySet<Local>[] {
  return solveBackward(graph, stepBack);
}

/** Shows each statement the locals that are live after it. The set is only good during the visit. */
export function forEachWithLiveness(
  graph: Graph,
  visit: (statement: Statement, liveAfter: ReadonlySet<Local>) => void,
  entering: readonly ReadonlySet<Local>[] = liveness(graph),
): void {
  for (const block of graph) {
    const live = leaving(block, entering);
    for (const statement of block.statements.toReversed()) {
      visit(statement, live);
      stepBack(statement, live);
    }
  }
}
