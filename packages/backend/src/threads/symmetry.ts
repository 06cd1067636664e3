/**
 * Of the runs that differ only in which of several alike threads is which, keeps one: that in which they first get
 * somewhere in the order of their numbers. A thread has got somewhere when, after an access that others can notice, it
 * is outside every loop, which in a retry loop is the step that succeeds:
 *
 *     for (;;) { if (cas(…)) break; }   ⟶   for (;;) { if (cas(…)) break; }  assume(ahead >= k); if (ahead == k) ahead++;
 *
 * Renaming the threads turns any run into such a one, with the same violations and deadlocks. It does not keep a formula
 * that names a thread, and it needs addresses to be alike too: they may be tested for equality and nothing else.
 */

import {
  allStatements,
  binary,
  BYTE,
  code,
  constant,
  equals,
  ghost,
  operandsOf,
  plus,
  somePart,
  type Expression,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { graphOf, repeatingStatements, solveForward } from "../analysis/flow.ts";
import type { Mover } from "../analysis/movers.ts";
import type { Values } from "../analysis/values.ts";
import { insert } from "../steps/yields.ts";

const [NOT_YET, PAST, DUE] = [0, 1, 2];

/** Each group lists the roots of alike threads. Gives those that have been put in order. */
export function orderAlikeThreads(
  program: Program,
  groups: readonly Procedure[][],
  movers: ReadonlyMap<Statement, Mover>,
  values: Values,
): Procedure[] {
  if (groups.length === 0 || looksAtAddresses(program, values)) return [];
  return groups.flatMap((roots) => {
    const points = roots.map((root) => firstProgress(root, movers));
    const places = roots.map((root, index) =>
      allStatements(root.body)
        .flatMap((statement, at) => (points[index].has(statement) ? `${at}:${statement.kind}` : []))
        .join(),
    );
    if (places.some((place) => place !== places[0] || place === "")) return [];
    const site = { span: roots[0].span, statement: roots[0].span, library: "symmetry" };
    const ahead = ghost("threads_ahead", BYTE, site);
    roots.forEach(({ body }, rank) => {
      const arrive = (): Statement[] =>
        code(site, (out) => {
          const count = out.get(ahead);
          if (rank > 0) out.add({ kind: "assume", condition: binary(">=", count, constant(rank)), site });
          if (rank < roots.length - 1) out.if(equals(count, rank), () => out.set(ahead, [], plus(count, 1)));
        });
      insert(body, (statement, block) => block.push(...(points[rank].has(statement) ? arrive() : []), statement));
    });
    return roots;
  });
}

function firstProgress({ body }: Procedure, movers: ReadonlyMap<Statement, Mover>): Set<Statement> {
  const graph = graphOf(body, "whole");
  const repeating = repeatingStatements(graph);
  const isPoint = (statement: Statement, phase: number): boolean =>
    phase === DUE && !repeating.has(statement) && statement.kind !== "label";
  const phases = solveForward(graph, {
    entry: NOT_YET,
    merge: Math.max,
    transfer: (statement, phase) =>
      isPoint(statement, phase) ? PAST : phase === NOT_YET && movers.get(statement) === "neither" ? DUE : phase,
  });
  return new Set([...phases].filter(([statement, phase]) => isPoint(statement, phase)).map(([statement]) => statement));
}

function looksAtAddresses({ procedures }: Program, values: Values): boolean {
  return procedures.some(({ body }) =>
    allStatements(body).some((statement) => {
      const isAllocated = (part: Expression): boolean =>
        values.valueOf(part, statement).objects.some(({ origin }) => "contents" in origin);
      const looks = (part: Expression): boolean =>
        part.type.kind === "integer" &&
        (part.kind === "binary" && ["<", "<=", ">", ">=", "distance"].includes(part.operator)
          ? isAllocated(part.left)
          : part.kind !== "constant" && isAllocated(part));
      return operandsOf(statement).some((operand) => somePart(operand, looks));
    }),
  );
}
