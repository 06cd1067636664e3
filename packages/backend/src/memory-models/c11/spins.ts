/**
 * Finds the loads that only wait for a value, and the compare-and-swaps that are only tried until they succeed:
 *
 *     for (;;) { t = load(&x); if (t == mine) break; }          for (;;) { if (cas(&x, 0, 1)) break; }
 *
 * A round that goes on leaves nothing behind but what its load has taught the thread. Without that round the graph is
 * still allowed, has the same values and has no fewer races, so the model need not follow it. Where cycles are looked
 * for, it follows the rounds that take the newest value, since a livelock consists of those. Which calls of a harness
 * precede which is not kept, so a judged harness has no spins.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Local, Procedure, Statement } from "@c2pml/ir";

export interface Spin {
  /** What follows the load in the round: assignments, and last the test that leaves the loop. */
  readonly rest: readonly Statement[];
  /** How many choices come before the load. */
  readonly choices: number;
}

/** By their loads. */
export function findSpins(procedures: readonly Procedure[]): Map<Statement, Spin> {
  const spins = new Map<Statement, Spin>();
  for (const { body } of procedures)
    ir.forEachStatement(body, (loop) => {
      if (loop.kind !== "loop") return;
      const round = loop.body.filter((part) => !isEmpty(part)).flatMap((part) => (isUpdate(part) ? part.body : part));
      const choices = round.filter((part) => part.kind === "choose" && part.spurious);
      const [load, ...tests] = round.filter((part) => part.kind !== "assign" && !choices.includes(part));
      const rest = round.slice(round.indexOf(load) + 1);
      const update = loop.body.find(isUpdate);
      if (load?.kind !== "load" || tests.length !== (update ? 2 : 1) || !tests.every(isTest)) return;
      if (tests.at(-1) !== rest.at(-1) || choices.some((choice) => rest.includes(choice)) || carriesOver(round)) return;
      const stores = (statement: Statement): boolean => ir.someStatement([statement], ({ kind }) => kind === "store");
      const [first, last] = [tests[0], tests.at(-1)!].map((test) => meaningOf(rest.slice(0, rest.indexOf(test) + 1)));
      if (!update || (update.body.includes(tests[0]) && stores(tests[0]) && ir.isSame(first, last)))
        spins.set(load, { rest, choices: choices.length });
    });
  return spins;
}

/** The condition of the `if` that ends the statements, as it will be after the assignments among them. */
function meaningOf(statements: readonly Statement[]): Expression {
  const known = new Map<Local, Expression>();
  const expanded = (value: Expression): Expression =>
    ir.substitute(value, (part) => (part.kind === "variable" ? known.get(part.local) : undefined));
  for (const statement of statements)
    if (statement.kind === "assign") known.set(statement.target, expanded(statement.value));
  return ir.truth(expanded((statements.at(-1) as ir.If).condition));
}

function isUpdate(statement: Statement): statement is ir.Atomic {
  return statement.kind === "atomic" && statement.form === "update";
}

function isTest(statement: Statement): boolean {
  return statement.kind === "if" && statement.otherwise.length === 0;
}

function isEmpty(statement: Statement): boolean {
  return statement.kind === "yield" || (statement.kind === "if" && ir.blocksOf(statement).flat().every(isEmpty));
}

/** Whether a round uses a local that the round before has assigned. */
function carriesOver(round: readonly Statement[]): boolean {
  const later = new Set<Local | undefined>(round.map(ir.targetOf));
  let carries = false;
  for (const statement of round) {
    ir.forEachUse(statement, (local) => void (carries ||= later.has(local)));
    later.delete(ir.targetOf(statement));
  }
  return carries;
}
