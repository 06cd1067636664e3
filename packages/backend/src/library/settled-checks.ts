/**
 * Drops a check that cannot fail, because it has passed on every way to it and nothing can have undone that:
 *
 *     atomic { check(queue_valid[q]); … } atomic { check(queue_valid[q]); … }   ⟶   atomic { check(queue_valid[q]); … } atomic { … }
 *
 * An object stays valid if nothing of its type is ever freed, until the step ends, and while no other thread can know
 * of it.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Local, Procedure, Statement } from "@c2pml/ir";
import { graphOf, solveForward } from "../analysis/flow.ts";
import { cell } from "../cells/storage.ts";
import type { Pass } from "../pass.ts";
import { isAssertion } from "../simplify/tidy.ts";
import { HEAPS, type Heap } from "./heaps.ts";
import { LOWERING } from "./lower.ts";
import { printedOf } from "./parts.ts";

export const settledChecks: Pass = {
  name: "settled-checks",
  summary: "drops a check that has passed and that nothing can have undone",
  run(unit) {
    const heaps = unit.get(HEAPS).all;
    const { made } = unit.get(LOWERING);
    for (const procedure of printedOf(unit.program)) dropSettled(procedure, heaps, made);
  },
};

interface Known {
  readonly condition: Expression;
  /** The one local that leads to the object, as long as there is just one. */
  readonly owner?: Local;
}

function dropSettled(
  { body }: Procedure,
  heaps: readonly Heap[],
  made: ReadonlyMap<Procedure | undefined, Heap>,
): void {
  const lasting = new Set(
    heaps.flatMap(({ mortal, valid, elements }) => [mortal ? undefined : valid, elements?.sizes]),
  );
  const flags = new Set(heaps.map(({ valid }) => valid));
  const readsOnly = (condition: Expression, ...sets: ReadonlySet<ir.Global | undefined>[]): boolean =>
    !ir.somePart(condition, (part) => part.kind === "cell" && !sets.some((set) => set.has(part.global)));
  const isOwn = (statement: Statement): statement is ir.Check =>
    statement.kind === "check" && !isAssertion(statement) && readsOnly(statement.condition, lasting, flags);
  const has = (known: readonly Known[], condition: Expression): boolean =>
    known.some((fact) => ir.isSame(fact.condition, condition));

  const before = solveForward<readonly Known[]>(graphOf(body), {
    entry: [],
    merge(old, incoming) {
      const kept = old.filter(({ condition, owner }) =>
        incoming.some((fact) => ir.isSame(fact.condition, condition) && (!owner || fact.owner)),
      );
      return kept.length === old.length ? old : kept;
    },
    transfer(statement, known) {
      const target = ir.targetOf(statement);
      const endsStep = ["atomic", "call", "primitive"].includes(statement.kind);
      const kept = known
        .filter(({ condition }) => !(target && ir.mentions(condition, target)))
        .map((fact) => (fact.owner && copies(statement, fact.owner) ? { condition: fact.condition } : fact))
        .filter(({ condition, owner }) => !endsStep || owner || readsOnly(condition, lasting));
      const heap = made.get(ir.calleeOf(statement));
      if (heap && target) return [...kept, { condition: cell(heap.valid!, ir.variable(target)), owner: target }];
      return isOwn(statement) && !has(kept, statement.condition) ? [...kept, { condition: statement.condition }] : kept;
    },
  });
  ir.rewrite(body, (check) => (isOwn(check) && has(before.get(check) ?? [], check.condition) ? [] : undefined));
}

/** Whether it does more with the pointer than to index with it. */
function copies(statement: Statement, pointer: Local): boolean {
  const holds = (part: Expression): boolean =>
    part.kind === "variable" ? part.local === pointer : part.kind !== "cell" && ir.childrenOf(part).some(holds);
  return statement.kind !== "if" && statement.kind !== "check" && ir.operandsOf(statement).some(holds);
}
