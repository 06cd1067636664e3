/**
 * Where a loaded value is only ever compared with one other local, compares the two at once. Until the test, a state
 * then holds one bit, and not every value that the place has had.
 *
 *     t = tail; …; if (t == h) cas(&tail, t, n);   ⟶   t = tail; same = t == h; …; if (same) cas(&tail, h, n);
 *
 * The local has no other assignment, and the other one keeps its value from there to each use. So each expression has the
 * value that it had, and no access, branch or step changes.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Load, Local, Procedure, Statement } from "@c2pml/ir";
import { graphOf, sweepForward, type Graph } from "../analysis/flow.ts";
import type { Pass, Reduction } from "../pass.ts";
import { isCrowded } from "../threads/threads.ts";
import { isComparisonOf } from "./rereads.ts";

const EARLY_TESTS: Reduction = {
  name: "early-tests",
  summary: "keeps of a loaded value only whether it equals another, if nothing else is asked of it",
  keeps: ["liveness", "races", "reuse"],
};

export const earlyTests: Pass = {
  name: "early-tests",
  summary: "compares a loaded value as soon as it is loaded",
  reductions: [EARLY_TESTS],
  applies: (unit) => unit.config.uses(EARLY_TESTS) && isCrowded(unit),
  run: (unit) => unit.running.forEach(testEarly),
};

/** What is known of the two locals: nothing; that neither has changed since the load; that they are also equal. */
const [STALE, FRESH, EQUAL] = [0, 1, 2];

function testEarly({ body, parameters }: Procedure): void {
  const all = ir.allStatements(body);
  const writes = ir.groupBy(all, ir.targetOf);
  const uses = new Map<Local, Set<Statement>>();
  for (const statement of all)
    ir.forEachUse(statement, (local) => ir.remembered(uses, local, () => new Set()).add(statement));
  const indivisible = new Set(
    all.flatMap((part) => ("body" in part && part.kind !== "loop" ? ir.allStatements(part.body) : [])),
  );
  const taken = new Set<Local>(parameters);
  const changes = new Map<Statement, ((operand: Expression) => Expression)[]>();
  const tests = new Map<Statement, Statement[]>();
  let graph: Graph | undefined;
  all.forEach((load, at) => {
    if (load.kind !== "load" || indivisible.has(load) || load.target.pinned || taken.has(load.target)) return;
    const { target } = load;
    const users = [...(uses.get(target) ?? [])];
    const other = users.length > 0 ? partnerIn(users[0], target) : undefined;
    if (!other || tests.has(writes.get(other)?.[0] ?? load) || writes.get(target)!.length > 1) return;
    if (!all.slice(at + 1, all.indexOf(users[0], at)).some(ir.isAccess)) return;
    const known = relation((graph ??= graphOf(body)), load, other);
    const same = ir.temporary(ir.BOOL, "same");
    const replacing = (statement: Statement) => (operand: Expression) =>
      replaced(operand, target, other, same, known.get(statement) ?? STALE);
    if (users.some((user) => ir.operandsOf(user).some((operand) => ir.mentions(replacing(user)(operand), target))))
      return;
    for (const user of users) ir.remembered(changes, user, () => []).push(replacing(user));
    taken.add(other);
    const { span, statement } = load.site;
    tests.set(
      load,
      ir.code({ span, statement }, (out) => out.assign(same, ir.equals(ir.variable(target), ir.variable(other)))),
    );
  });
  if (tests.size === 0) return;
  ir.rewrite(body, (statement) => [
    (changes.get(statement) ?? []).reduce((changed, change) => ir.mapOperands(changed, change), statement),
    ...(tests.get(statement) ?? []),
  ]);
}

/** The local that the statement compares this one with. */
function partnerIn(statement: Statement, local: Local): Local | undefined {
  let partner: Local | undefined;
  ir.forEachUse(statement, (other) => {
    if (other !== local && ir.someOperandPart(statement, (part) => isComparisonOf(part, local, other))) partner = other;
  });
  return partner;
}

/** Equal pointers may differ in what they can be used for, so one stands for the other only in a test for equality. */
function replaced(operand: Expression, local: Local, other: Local, same: Local, known: number): Expression {
  return ir.substitute(operand, (part) => {
    if (known === STALE || part.kind !== "binary" || (part.operator !== "==" && part.operator !== "!="))
      return undefined;
    const { operator, left, right } = part;
    if (isComparisonOf(part, local, other))
      return operator === "==" ? ir.truth(ir.variable(same)) : ir.not(ir.variable(same));
    const side = (one: Expression): Expression =>
      one.kind === "variable" && one.local === local ? ir.variable(other) : one;
    return known === EQUAL ? ir.binary(operator, side(left), side(right)) : undefined;
  });
}

/** What is known before each statement. */
function relation(graph: Graph, load: Load, other: Local): Map<Statement, number> {
  const before = new Map<Statement, number>();
  const entering = new Map([[graph[0], STALE]]);
  sweepForward(graph, (block, wake) => {
    let known = entering.get(block)!;
    for (const statement of block.statements) {
      // An `await` tests the value that it has just loaded.
      before.set(statement, statement.kind === "await" && statement.target === other ? STALE : known);
      known = statement === load ? FRESH : ir.targetOf(statement) === other ? STALE : known;
    }
    const test = block.branch?.condition;
    const equalArm = test && isComparisonOf(test, load.target, other) ? Number(test.operator === "!=") : -1;
    block.successors.forEach((successor, arm) => {
      const incoming = known === FRESH && arm === equalArm ? EQUAL : known;
      if (incoming >= (entering.get(successor) ?? Infinity)) return;
      entering.set(successor, incoming);
      wake(successor);
    });
  });
  return before;
}
