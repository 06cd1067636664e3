/**
 * Of the runs that differ only in which of several alike threads is which, keeps one: that in which they first get
 * somewhere in the order of their numbers. A thread has got somewhere when, after an access that others can notice, it
 * is outside every loop, which in a retry loop is the step that succeeds:
 *
 *     for (;;) { if (cas(…)) break; }   ⟶   for (;;) { if (cas(…)) break; }  assume(ahead >= k); if (ahead == k) ahead++;
 *
 * Renaming the threads turns any run into such a one, with the same violations and deadlocks. It does not keep a formula
 * that names a thread, and it needs addresses to be alike too: they may be tested for equality and nothing else.
 *
 * `alike-items` and `alike-threads` find the threads, before numbers tell them apart, and `symmetry` rewrites them.
 */

import {
  allStatements,
  binary,
  BYTE,
  code,
  constant,
  equals,
  ghost,
  insert,
  operandsOf,
  plus,
  somePart,
  type Expression,
  type Procedure,
  type Program,
  type Site,
  type Spawn,
  type Statement,
} from "@c2pml/ir";
import { alikeSpawns } from "../analysis/alike.ts";
import { invocationsIn } from "../analysis/calls.ts";
import { isDataIndependent } from "../analysis/data-independence.ts";
import { VALUES } from "../analysis/facts.ts";
import { graphOf, repeatingStatements, solveForward } from "../analysis/flow.ts";
import type { MoverTable } from "../analysis/movers.ts";
import type { Values } from "../analysis/values.ts";
import type { Fact, Pass, Reduction, Unit } from "../pass.ts";
import { SPECIALIZATION } from "../simplify/unroll.ts";
import { MOVERS } from "../steps/movers.ts";
import { THREADS } from "./threads.ts";

const SYMMETRY: Reduction = {
  name: "symmetry",
  summary: "of the runs that differ only in which of several alike threads is which, keeps one",
  keeps: ["races", "reuse"],
};

/** With fewer threads besides `main`, symmetry saves less than it costs. */
const FEWEST = 3;

const ITEMS_ARE_ALIKE: Fact<boolean> = { name: "whether the structure only moves its items around" };
const ALIKE: Fact<readonly Spawn[][]> = { name: "the threads that nothing tells apart" };
/** The roots of the threads whose runs also stand for those of others. */
export const ORDERED: Fact<readonly Procedure[]> = { name: "the threads that are put in order" };

/** Each thread needs a root of its own. */
const mayApply = ({ config }: Unit): boolean => config.uses(SYMMETRY) && config.uses(SPECIALIZATION);

export const alikeItems: Pass = {
  name: "alike-items",
  summary: "finds whether a harness's threads may count as alike although they insert different values",
  applies(unit) {
    const entry = unit.program.entry!;
    return (
      mayApply(unit) &&
      entry.origin === "harness" &&
      invocationsIn(entry).filter(({ kind }) => kind === "spawn").length >= FEWEST
    );
  },
  run: (unit) =>
    unit.set(ITEMS_ARE_ALIKE, isDataIndependent(unit.program, { reusesBlocks: unit.config.needs.has("reuse") })),
};

export const alikeThreads: Pass = {
  name: "alike-threads",
  summary: "finds the threads that nothing tells apart",
  applies: mayApply,
  run: (unit) => unit.set(ALIKE, alikeSpawns(unit.program, !!unit.find(ITEMS_ARE_ALIKE))),
  remark(statement, unit) {
    const group = unit.get(ALIKE).findIndex((spawns) => spawns.some((spawn) => spawn === statement));
    return group < 0 ? undefined : `alike, in group ${group + 1}`;
  },
};

export const symmetry: Pass = {
  name: "symmetry",
  summary: "keeps the runs in which alike threads get somewhere in the order of their numbers",
  reductions: [SYMMETRY],
  applies: (unit) => mayApply(unit) && unit.get(THREADS).count > FEWEST,
  preserves: [VALUES],
  run(unit) {
    const { selfOf, numbers } = unit.get(THREADS);
    const roots = new Map(
      [...selfOf].flatMap(([root, self]) => (self.kind === "constant" ? [[Number(self.value), root] as const] : [])),
    );
    const groups = unit.get(ALIKE).map((group) => group.map((spawn) => roots.get(numbers.get(spawn)!)!));
    const fixed = groups.filter((group) => group.every(Boolean));
    unit.set(ORDERED, orderAlikeThreads(unit.program, fixed, unit.get(MOVERS).kinds, unit.get(VALUES)));
  },
};

const [NOT_YET, PAST, DUE] = [0, 1, 2];

/** Each group lists the roots of alike threads. Gives those that have been put in order. */
function orderAlikeThreads(
  program: Program,
  groups: readonly Procedure[][],
  movers: MoverTable,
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
    const site: Site = { span: roots[0].span, statement: roots[0].span, origin: "symmetry" };
    const ahead = ghost("threads_ahead", BYTE, site);
    roots.forEach(({ body }, rank) => {
      const arrive = (): Statement[] =>
        code(site, (out) => {
          const count = out.get(ahead);
          if (rank > 0) out.add({ kind: "assume", condition: binary(">=", count, constant(rank)), site });
          if (rank < roots.length - 1) out.if(equals(count, rank), () => out.set(ahead, [], plus(count, 1)));
        });
      insert(body, (statement, block) =>
        block.push(...(points[rank].has(statement) ? movers.commuting(arrive()) : []), statement),
      );
    });
    return roots;
  });
}

function firstProgress({ body }: Procedure, movers: MoverTable): Set<Statement> {
  const graph = graphOf(body, "whole");
  const repeating = repeatingStatements(graph);
  const isPoint = (statement: Statement, phase: number): boolean =>
    phase === DUE && !repeating.has(statement) && statement.kind !== "label";
  const phases = solveForward(graph, {
    entry: NOT_YET,
    merge: Math.max,
    transfer: (statement, phase) =>
      isPoint(statement, phase) ? PAST : phase === NOT_YET && movers.of(statement) === "neither" ? DUE : phase,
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
