/**
 * Decides which stores go through a buffer. Most need not, and every behaviour is kept:
 *
 * - No other thread can tell when an uncontended store reaches memory. It is buffered only to stay behind an earlier
 *   store to the same place.
 * - A store that nothing can overtake before the thread's next drain might as well be made then. Under `tso` it drains
 *   the buffer and writes through. Under `pso` it writes through if the buffer is certain to be empty.
 */

import {
  allStatements,
  calleeOf,
  someStatement,
  type Procedure,
  type Program,
  type Statement,
  type Store,
} from "@c2pml/ir";
import { graphOf, leaving, solveBackward, solveForward } from "../../analysis/flow.ts";
import type { Footprint } from "../../analysis/footprints.ts";
import { isGhostAccess, type Movers } from "../../analysis/movers.ts";
import { overlaps } from "../../analysis/offsets.ts";
import type { Values } from "../../analysis/values.ts";

export interface Choice {
  readonly buffered: Set<Store>;
  /** The statements that wait for the buffer to empty. */
  readonly draining: Set<Statement>;
  /** The statements before which the buffer may hold something. */
  readonly behind: Set<Statement>;
  /** A store that others can notice may still be buffered when a call of the harness is judged, and is then drained. */
  readonly drainsAtReturns: boolean;
}

export function mayOverlap(a: Footprint, b: Footprint): boolean {
  return a.objects.some((object) => b.objects.includes(object)) && overlaps(a, b);
}

function drains(statement: Statement, values: Values): boolean {
  switch (statement.kind) {
    case "store":
    case "fence":
      return statement.order === "seq_cst";
    case "observe":
      return statement.edge === "return" && someStatement(statement.body, ({ kind }) => kind === "check");
    case "allocate":
      return typeof statement.contents !== "string";
    case "await":
      return !isGhostAccess(statement, values);
    default:
      return ["atomic", "acquire", "release", "spawn", "join", "section"].includes(statement.kind);
  }
}

/** With `everyStore`, as when a formula watches the moment of each, no contended store is put off. */
export function chooseStores(
  program: Program,
  values: Values,
  movers: Movers,
  model: "tso" | "pso",
  everyStore: boolean,
): Choice {
  const graphs = new Map(program.procedures.map((procedure) => [procedure, graphOf(procedure.body, "whole")]));
  const all = [...graphs.values()].flat().flatMap(({ statements }) => statements);
  const draining = new Set(all.filter((statement) => drains(statement, values)));
  const called = new Set(
    program.procedures.flatMap(({ body }) =>
      allStatements(body)
        .filter(({ kind }) => kind === "call")
        .map(calleeOf),
    ),
  );
  const stores = all.filter(
    (store): store is Store =>
      store.kind === "store" && !draining.has(store) && !movers.alone.has(store) && !isGhostAccess(store, values),
  );

  const exposed = new Set<Statement>();
  for (const [procedure, graph] of graphs) {
    const overtakes = (statement: Statement): boolean =>
      statement.kind === "call" ||
      (statement.kind === "return" && called.has(procedure)) ||
      (movers.contended.has(statement) &&
        (statement.kind === "load" || (statement.kind === "store" && model === "pso")));
    const transfer = (statement: Statement, follows: Set<"overtaker">): void => {
      if (follows.size > 0) exposed.add(statement);
      if (draining.has(statement)) follows.clear();
      else if (overtakes(statement)) follows.add("overtaker");
    };
    const entering = solveBackward(graph, transfer);
    for (const block of graph)
      block.statements.reduceRight(
        (follows, statement) => (transfer(statement, follows), follows),
        leaving(block, entering),
      );
  }

  const contended = stores.filter((store) => movers.contended.has(store));
  const buffered = new Set(contended.filter((store) => everyStore || exposed.has(store)));
  if (model === "tso") for (const store of contended) if (!buffered.has(store)) draining.add(store);
  const behind = new Set<Statement>();
  const findBehind = (procedure: Procedure): void => {
    const before = solveForward(graphs.get(procedure)!, {
      entry: called.has(procedure),
      merge: (old, incoming) => old || incoming,
      transfer: (statement, holds) =>
        !draining.has(statement) && (holds || statement.kind === "call" || buffered.has(statement as Store)),
    });
    for (const [statement, holds] of before) if (holds) behind.add(statement);
  };
  for (let known = 0; known < buffered.size;) {
    known = buffered.size;
    program.procedures.forEach(findBehind);
    const places = [...buffered].map((store) => values.footprintOf(store));
    for (const store of stores) {
      if (!behind.has(store) || draining.has(store)) continue;
      const footprint = values.footprintOf(store);
      if (movers.contended.has(store) || places.some((place) => mayOverlap(place, footprint))) buffered.add(store);
    }
  }
  const isJudged = (statement: Statement): boolean => statement.kind === "observe" && draining.has(statement);
  const drainsAtReturns = [...graphs].some(([procedure, graph]) => {
    if (!someStatement(procedure.body, isJudged)) return false;
    const leavesStore = (statement: Statement): boolean =>
      statement.kind === "call" || contended.includes(statement as Store);
    const before = solveForward(graph, {
      entry: false,
      merge: (old, incoming) => old || incoming,
      transfer: (statement, holds) => leavesStore(statement) || (holds && !draining.has(statement)),
    });
    return [...before].some(([statement, holds]) => holds && isJudged(statement));
  });
  return { buffered, draining, behind, drainsAtReturns };
}
