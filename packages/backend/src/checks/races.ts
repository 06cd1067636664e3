/**
 * Marks the accesses that take part in happens-before, for `memory-models/c11` to follow, and lets more of them commute:
 *
 *     x = 1; yield; y = 2; yield; store(&ready, 1);   ⟶   x = 1; y = 2; store(&ready, 1);
 *
 * A race is found in any order of its two accesses. So up to the first race, a plain access reads and leaves the same
 * values wherever it stands between its thread's neighbouring steps, and it moves both ways.
 *
 * Where a load may take an older value, a run is its graph, which can be built in any order that puts each write before
 * its reads. An atomic load then moves right and an atomic store left. That makes fresh values old, and a run that takes
 * old values for ever is no livelock. So where cycles are looked for, only the accesses that cannot recur for ever move.
 *
 * The library's own accesses never race, except those that it makes on the user's behalf, as `memcpy` does, and
 * those that initialize a lock or its like. Its other operations on a lock are atomic accesses.
 */

import * as ir from "@c2pml/ir";
import { actsForUser, hasTrait, type MemoryAccess, type Statement } from "@c2pml/ir";
import { FREQUENCIES, VALUES } from "../analysis/facts.ts";
import { countedLoops, initialValue } from "../analysis/loops.ts";
import { isGhostAccess } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import { sharedObjects } from "../analysis/sharing.ts";
import { allocationOf, globalOf, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import type { Fact, Pass, Unit } from "../pass.ts";
import { MERGING, MOVERS, moversWithout, SOLO } from "../steps/movers.ts";
import { markOf, setMark, type Mark } from "./marks.ts";

/** Some load may take a value that is not the newest. If every atomic access is `seq_cst`, none does without a race. */
export const KEEPS_HISTORY: Fact<boolean> = { name: "whether old values are kept" };

export const races: Pass = {
  name: "races",
  summary: "marks the accesses that may race or synchronize",
  applies: ({ config }) => config.checks.has("races"),
  preserves: [VALUES],
  run(unit) {
    const { config } = unit;
    const solo = unit.get(SOLO);
    const all = unit.running.flatMap(({ body }) => ir.allStatements(body)).filter((statement) => !solo.has(statement));
    const accesses = markAccesses(all, unit);
    const isWeak = (statement: Statement): boolean =>
      statement.kind === "atomic"
        ? statement.form === "update" &&
          (statement.failure ?? "seq_cst") !== "seq_cst" &&
          statement.body.some(isRivalled)
        : isRivalled(statement) && (markOf(statement)!.order ?? "seq_cst") !== "seq_cst";
    unit.set(KEEPS_HISTORY, config.memory.readsOlder && all.some(isWeak));
    for (const statement of all) if (isUsersSection(statement)) unit.get(MOVERS).kinds.set(statement, "neither");
    if (config.uses(MERGING) && !config.formula) freeMovers(accesses, unit);
    if (reordersAtomics(unit)) unit.running.forEach(joinRounds);
  },
  remark(statement, unit) {
    const mark = markOf(statement);
    return mark?.race && mark.isRivalled ? `${mark.race}, moves ${unit.get(MOVERS).kinds.of(statement)}` : undefined;
  },
};

/** Whether the statement may be an access that the user answers for. */
export function mayActForUser(statement: Statement): boolean {
  return actsForUser(statement) || hasTrait(statement.site, "takes-objects");
}

export function isUsersSection(statement: Statement): boolean {
  const isSection = statement.kind === "section" || (statement.kind === "atomic" && statement.form === "section");
  return isSection && !statement.site.origin;
}

function isRivalled(statement: Statement): boolean {
  return !!markOf(statement)?.isRivalled;
}

function markAccesses(statements: readonly Statement[], unit: Unit): MemoryAccess[] {
  const [values, solo, { alone }] = [unit.get(VALUES), unit.get(SOLO), unit.get(MOVERS)];
  const shared = sharedObjects(unit.program, values);
  // What happens before an object is published need not happen before another thread gets to it.
  const { contended, endangered } = moversWithout(unit, ["unpublished"]);
  const isFilled = (object: MemoryObject): boolean => {
    const allocation = allocationOf(object);
    return !!allocation && allocation.contents !== "indeterminate" && !solo.has(allocation);
  };
  const accesses = statements.filter(ir.isAccess).filter((access) => {
    if (isGhostAccess(access, values) || (access.kind === "probe" && access.purpose === "access")) return false;
    return values.footprintOf(access).objects.some((object) => shared.has(object));
  });
  for (const access of accesses)
    setMark(access, {
      race: raceOf(access, values),
      order: "order" in access && access.order !== "plain" ? access.order : undefined,
      isRivalled: contended.has(access) || endangered.has(access) || values.footprintOf(access).objects.some(isFilled),
      isFresh: alone.has(access),
    });
  return accesses;
}

function raceOf(access: MemoryAccess, values: Values): Mark["race"] {
  const { site } = access;
  if (access.kind === "probe") return undefined;
  const synchronizes = hasTrait(site, "synchronizes");
  if (access.kind !== "load" && access.kind !== "store") return synchronizes ? "atomic" : undefined;
  if (access.order !== "plain") return "atomic";
  if (synchronizes) return hasTrait(site, "initializes") ? "plain" : "atomic";
  const isPlain =
    actsForUser(access) || (hasTrait(site, "takes-objects") && values.footprintOf(access).objects.some(isUsers));
  return isPlain ? "plain" : undefined;
}

function isUsers(object: MemoryObject): boolean {
  const global = globalOf(object);
  return !global || !global.span.file.bundled;
}

export function reordersAtomics(unit: Unit): boolean {
  return unit.get(KEEPS_HISTORY) && unit.config.uses(MERGING) && !unit.config.formula;
}

/** The ways through one step multiply with its loads, so a longer loop is better cut into rounds. */
const MOST_JOINED_ROUNDS = 8;

/** Where loads and stores are movers, a step often spans the end of a round. A test that the first round passes goes there. */
function joinRounds({ body }: ir.Procedure): void {
  const counted = countedLoops(body);
  ir.insert(body, (loop, block) => {
    if (loop.kind === "loop" && (counted.get(loop) ?? Infinity) <= MOST_JOINED_ROUNDS) {
      loop.rounds = counted.get(loop);
      const [test] = loop.body;
      const atFirst = (part: ir.Expression): ir.Expression | undefined => {
        const value = part.kind === "variable" ? initialValue(block, block.length, part.local) : undefined;
        return value?.kind === "constant" ? value : undefined;
      };
      if (
        test.kind === "if" &&
        test.otherwise.length === 0 &&
        ir.isConstant(ir.substitute(test.condition, atFirst), 0n)
      )
        loop.body.push(loop.body.shift()!);
    }
    block.push(loop);
  });
}

function recurringIn(unit: Unit): Set<Statement> {
  const often = unit.get(FREQUENCIES);
  return new Set(
    unit.running.flatMap((procedure) =>
      ir.allStatements(procedure.body).filter((statement) => often.ofStatement(statement, procedure) === Infinity),
    ),
  );
}

/** An access stays where it is if it may meet one of the library's that cannot race, or that takes only the newest value. */
function freeMovers(accesses: readonly MemoryAccess[], unit: Unit): void {
  const [values, { kinds, contended, endangered }] = [unit.get(VALUES), unit.get(MOVERS)];
  const movable = accesses.filter((access) => contended.has(access));
  const meeting = (test: (mark: Mark) => boolean): ((access: MemoryAccess) => boolean) => {
    const others = movable
      .filter((other) => other.kind !== "probe" && test(markOf(other)!))
      .map((other) => values.footprintOf(other));
    return (access) => {
      const own = values.footprintOf(access);
      return others.some(
        (other) => other.objects.some((object) => own.objects.includes(object)) && overlaps(own, other),
      );
    };
  };
  const meetsUnchecked = meeting(({ race }) => !race);
  const meetsLibrary = meeting(({ race, order }) => race !== "plain" && !order);
  const reorders = reordersAtomics(unit);
  const recurring = unit.config.needs.has("liveness") ? recurringIn(unit) : undefined;
  for (const access of movable) {
    const { race, order } = markOf(access)!;
    if (race === "plain" && !meetsUnchecked(access)) kinds.set(access, endangered.has(access) ? "right" : "both");
    else if (!order || !reorders || recurring?.has(access) || meetsLibrary(access)) continue;
    else if (access.kind === "load") kinds.set(access, "right");
    else if (!endangered.has(access)) kinds.set(access, "left");
  }
}
