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
import { graphOf, solveBackward } from "../analysis/flow.ts";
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
  const dead = new Set<Statement>();
  solveBackward<Local>(graphOf(body), (statement, live) => {
    if (isDead(statement, live)) return void dead.add(statement);
    dead.delete(statement);
    stepBack(statement, live);
  });
  if (dead.size > 0) rewrite(body, (statement) => (dead.has(statement) ? [] : undefined));
}

/** How often each local is read. */
export function countUses(body: readonly Statement[]): Map<Local, number> {
  const uses = new Map<Local, number>();
  const count = (local: Local): unknown => uses.set(local, (uses.get(local) ?? 0) + 1);
  forEachStatement(body, (statement) => forEachUse(statement, count));
  return uses;
}

/** `t = f(); x = t;` becomes `x = f();` where that is the only use of the temporary. */
export function skipTemporaries({ body }: Pick<Procedure, "body">): void {
  const uses = countUses(body);
  const visit = (block: Statement[]): void => {
    let length = 0;
    for (const statement of block) {
      for (const inner of blocksOf(statement)) visit(inner);
      const previous = length > 0 ? block[length - 1] : undefined;
      const isCopy = statement.kind === "assign" && statement.value.kind === "variable";
      const passed = isCopy && previous && previous.kind !== "await" ? targetOf(previous) : undefined;
      const passesOn = isCopy && passed?.temporary && statement.value.local === passed;
      if (passesOn && uses.get(passed) === 1)
        block[length - 1] = { ...previous, target: statement.target } as Statement;
      else block[length++] = statement;
    }
    if (length < block.length) block.length = length;
  };
  visit(body);
}
