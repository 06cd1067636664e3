/**
 * Uses the value analysis to drop the code that cannot run, and to decide the conditions that never vary:
 *
 *     t = mode; if (t == 3) a(); else b();   ⟶   t = mode; b();   where mode is only ever 0 or 1
 *
 * The analysis covers every run, so no run changes. A condition that may read an unwritten value stays.
 */

import {
  blocksOf,
  constant,
  isTruthValue,
  mapChildren,
  rewrite,
  type Expression,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { dropUnused } from "../analysis/calls.ts";
import { outcomes } from "../analysis/evaluate.ts";
import { VALUES } from "../analysis/facts.ts";
import { UNWRITTEN } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import type { Pass } from "../pass.ts";
import { COVERAGE } from "../trace/coverage.ts";
import { isAssertion, tidy } from "./tidy.ts";

export const prune: Pass = {
  name: "prune",
  summary: "drops the code that cannot run, and decides the conditions that never vary",
  preserves: [VALUES],
  run(unit) {
    const { program } = unit;
    pruneBy(unit.get(VALUES), program);
    dropUnused(program);
    unit.get(COVERAGE).noteSurvivors(program);
  },
};

/** What is known of the statements that stay is still known afterwards. */
export function pruneBy(values: Values, program: Program): void {
  for (const procedure of program.procedures) {
    rewrite(procedure.body, (statement) => {
      if (values.canRun(statement)) return decide(statement, values);
      if (blocksOf(statement).every((block) => block.length === 0)) return [];
      return statement.kind === "if" ? { ...statement, condition: constant(0) } : undefined;
    });
    tidy(procedure);
  }
}

function decide(statement: Statement, values: Values): Statement | undefined {
  if (!("condition" in statement) || statement.kind === "await") return undefined;
  const settled = (test: Expression): Expression => {
    const value = values.valueOf(test, statement);
    const [mayHold, mayFail] = outcomes(value, test.type);
    if (mayHold !== mayFail && !(value.flags & UNWRITTEN)) return constant(Number(mayHold));
    const isLogical = test.kind === "binary" && (test.operator === "&&" || test.operator === "||");
    return isLogical || (test.kind === "unary" && isTruthValue(test)) ? mapChildren(test, settled) : test;
  };
  // An assertion that holds stays as the user wrote it.
  if (isAssertion(statement) && outcomes(values.valueOf(statement.condition, statement), statement.condition.type)[0])
    return undefined;
  const condition = settled(statement.condition);
  return condition === statement.condition ? undefined : values.share({ ...statement, condition }, statement);
}
