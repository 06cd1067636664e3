/** Drops assignments whose values nothing comes to use, and temporaries that only pass a value on. */

import {
  blocksOf,
  forEachStatement,
  forEachUse,
  rewrite,
  targetOf,
  type Local,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { graphOf, leaving, solveBackward } from "../analysis/flow.ts";
import { stepBack } from "../analysis/liveness.ts";

/** With `temporaries`, what the user assigns to a variable stays in the model even if nothing reads it. */
export function dropDeadAssignments({ body }: Pick<Procedure, "body">, which: "all" | "temporaries"): void {
  const isDead = (statement: Statement, live: ReadonlySet<Local>): boolean => {
    if (statement.kind !== "assign") return false;
    const { target, value } = statement;
    if (value.kind === "variable" && value.local === target) return true;
    return (
      !live.has(target) && !target.pinned && (which === "all" || target.temporary || value.kind === "indeterminate")
    );
  };
  const graph = graphOf(body);
  const entering = solveBackward<Local>(
    graph,
    (statement, live) => isDead(statement, live) || stepBack(statement, live),
  );
  const dead = new Set<Statement>();
  for (const block of graph) {
    const live = leaving(block, entering);
    for (const statement of block.statements.toReversed())
      if (isDead(statement, live)) dead.add(statement);
      else stepBack(statement, live);
  }
  if (dead.size > 0) rewrite(body, (statement) => (dead.has(statement) ? [] : undefined));
}

/** How often each local is read. */
export function countUses(body: readonly Statement[]): Map<Local, number> {
  const uses = new Map<Local, number>();
  forEachStatement(body, (statement) => forEachUse(statement, (local) => uses.set(local, (uses.get(local) ?? 0) + 1)));
  return uses;
}

/** `t = f(); x = t;` becomes `x = f();` where that is the only use of the temporary. */
export function skipTemporaries({ body }: Pick<Procedure, "body">): void {
  const uses = countUses(body);
  const visit = (block: Statement[]): void => {
    for (const statement of block.splice(0)) {
      blocksOf(statement).forEach(visit);
      const previous = block.at(-1);
      const passed = previous && previous.kind !== "await" ? targetOf(previous) : undefined;
      const passesOn =
        statement.kind === "assign" && statement.value.kind === "variable" && statement.value.local === passed;
      if (passesOn && passed.temporary && uses.get(passed) === 1)
        block[block.length - 1] = { ...previous, target: statement.target } as Statement;
      else block.push(statement);
    }
  };
  visit(body);
}
