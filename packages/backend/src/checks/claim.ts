/**
 * Takes the procedures that compute a formula's atoms out of the program, and writes each as one expression:
 *
 *     atom() { t = head; check(t != 0); return node_mem[t].value; }   ⟶   head != 0 && node_mem[head].value
 */

import * as ir from "@c2pml/ir";
import type { Expression, Global, Local, Procedure } from "@c2pml/ir";
import type { Formula } from "@c2pml/promela";
import { fail } from "@c2pml/source";
import { graphOf, type Block } from "../analysis/flow.ts";
import { cell } from "../cells/storage.ts";
import type { Fact, Pass } from "../pass.ts";
import { WORDS } from "../words/lower.ts";
import { mapAtoms } from "./formulas.ts";
import { TEMPORAL } from "./temporal.ts";

export const CLAIM: Fact<Formula<Expression>> = { name: "the formula over the model's variables" };

export const claim: Pass = {
  name: "claim",
  summary: "writes the formula over the model's variables",
  applies: ({ config }) => !!config.formula,
  run(unit) {
    const { program, config } = unit;
    const { conditions } = unit.get(TEMPORAL);
    const formula = mapAtoms(config.formula!, (atom) => asExpression(conditions.get(atom)!));
    const { cut, stale } = unit.get(WORDS).switches;
    unit.set(CLAIM, excusing(cut, unlessAlways(stale, formula)));
    const procedures = program.procedures.filter((procedure) => !program.conditions.includes(procedure));
    unit.program = { ...program, procedures, conditions: [] };
  },
};

/** A run that goes back to older values for ever is not fair, and so satisfies every formula. */
function unlessAlways(stale: Global | undefined, formula: Formula<Expression>): Formula<Expression> {
  if (!stale) return formula;
  const again: Formula<Expression> = { kind: "eventually", operand: { kind: "atom", atom: cell(stale) } };
  return { kind: "or", left: formula, right: { kind: "always", operand: again } };
}

/** A run that an assumption has cut off satisfies every formula. */
function excusing(cut: Global | undefined, formula: Formula<Expression>): Formula<Expression> {
  return cut
    ? { kind: "or", left: formula, right: { kind: "eventually", operand: { kind: "atom", atom: cell(cut) } } }
    : formula;
}

/** What a condition of a formula returns, as one expression over the globals. It is false where it would be a fault. */
function asExpression({ body, span }: Procedure): Expression {
  let budget = 2000;
  const from = (block: Block, earlier: ReadonlyMap<Local, Expression>): Expression => {
    if (budget-- < 0) fail(span, "this is too involved for an atom of a formula");
    const known = new Map(earlier);
    const now = (value: Expression): Expression =>
      ir.substitute(value, (part) =>
        part.kind === "variable" ? (known.get(part.local) ?? ir.constant(0)) : undefined,
      );
    let guard: Expression = ir.constant(1);
    for (const statement of block.statements) {
      if (statement.kind === "assign") known.set(statement.target, now(statement.value));
      else if (statement.kind === "check") guard = ir.and(guard, now(statement.condition));
      else if (statement.kind === "return") return ir.and(guard, now(statement.value!));
      else if (!["if", "goto", "label", "limit"].includes(statement.kind))
        fail(span, "an atom of a formula must only read globals");
    }
    const [first = ir.constant(0), second] = block.successors.map((successor) => from(successor, known));
    if (!block.branch) return ir.and(guard, first);
    const test = now(block.branch.condition);
    return ir.and(guard, ir.or(ir.and(test, first), ir.and(ir.not(test), second)));
  };
  return from(graphOf(body)[0], new Map());
}
