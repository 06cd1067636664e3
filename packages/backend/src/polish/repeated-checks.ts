/**
 * Drops a check that has passed, or been made true, in the same step, if nothing that it reads has changed since:
 *
 *     check(p != 0); a[p] = 1; check(p != 0); b[p] = 2;   ⟶   check(p != 0); a[p] = 1; b[p] = 2;
 */

import * as ir from "@c2pml/ir";
import { isSame, type Expression, type Procedure, type Statement } from "@c2pml/ir";
import { processesOf } from "../cells/context.ts";
import type { Pass } from "../pass.ts";
import { completes, isAssertion } from "../simplify/tidy.ts";

export const repeatedChecks: Pass = {
  name: "repeated-checks",
  summary: "drops a check that has passed in the same step",
  run: (unit) => processesOf(unit).forEach(dropRepeatedChecks),
};

/** Older checks are forgotten, which keeps a long step from costing its square. */
const REMEMBERED = 16;

function dropRepeatedChecks({ body }: Procedure): void {
  ir.forEachStatement(body, (step) => step.kind === "atomic" && withinStep(step.body, []));
}

function withinStep(block: Statement[], before: readonly Expression[]): void {
  let passed = before;
  for (const statement of block.splice(0)) {
    const isOwn = statement.kind === "check" && !isAssertion(statement);
    if (isOwn && passed.some((condition) => isSame(condition, statement.condition))) continue;
    for (const inner of ir.blocksOf(statement)) withinStep(inner, statement.kind === "if" ? passed : []);
    const changes = ir.allStatements([statement.kind === "if" ? withoutExits(statement) : statement]);
    passed = passed.filter((condition) => !changes.some((change) => affects(change, condition)));
    if (isOwn) passed = [...passed.slice(1 - REMEMBERED), statement.condition];
    if (statement.kind === "store" && ir.isConstant(statement.value, 1n) && !readsItself(statement.address as ir.Cell))
      passed = [...passed.slice(1 - REMEMBERED), statement.address];
    block.push(statement);
  }
}

function readsItself({ global, indices }: ir.Cell): boolean {
  return indices.some((index) => ir.somePart(index, (part) => part.kind === "cell" && part.global === global));
}

/** An arm that jumps away changes nothing for what follows the `if`. */
function withoutExits(statement: ir.If): ir.If {
  const [then, otherwise] = ir.blocksOf(statement).map((arm) => (completes(arm) ? arm : []));
  return { ...statement, then, otherwise };
}

function affects(statement: Statement, condition: Expression): boolean {
  if (statement.kind === "label" || statement.kind === "call" || statement.kind === "primitive") return true;
  const [local, global] = [ir.targetOf(statement), statement.kind === "store" && (statement.address as ir.Cell).global];
  return ir.somePart(condition, (part) =>
    part.kind === "variable" ? part.local === local : part.kind === "cell" && part.global === global,
  );
}
