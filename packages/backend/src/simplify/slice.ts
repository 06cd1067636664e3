/**
 * Drops the loads and stores that nothing depends on: no branch, check, address or output, and no formula.
 *
 *     t = q->retries; q->retries = t + 1;   ⟶   probe(&q->retries); probe(&q->retries);
 *
 * What is left of such an access is the check of its address, and the fence that it implies, so every verdict stands.
 * There are fewer steps, so a formula that sees steps turns it off.
 */

import type * as ir from "@c2pml/ir";
import {
  actsForUser,
  allStatements,
  forEachPart,
  forEachUse,
  groupBy,
  isAccess,
  remembered,
  rewrite,
  targetOf,
  type Expression,
  type Local,
  type Program,
  type Statement,
  type Store,
} from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import { accessSize, type Footprint } from "../analysis/footprints.ts";
import { keyOfExtent, overlaps } from "../analysis/offsets.ts";
import type { MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { mayActForUser } from "../checks/races.ts";
import type { Pass, Reduction } from "../pass.ts";
import { fenceOf } from "./promote.ts";

/** It keeps races by sparing the accesses that could race. */
const SLICING: Reduction = {
  name: "slicing",
  summary: "drops the loads and stores that no branch, check, address, output or formula depends on",
  keeps: ["liveness", "races", "reuse", "each-run"],
};

/** Without the reduction, it still drops what the library does for nothing. */
export const slice: Pass = {
  name: "slice",
  summary: "drops the loads and stores that nothing depends on",
  reductions: [SLICING],
  preserves: [VALUES],
  run(unit) {
    const [{ program, config }, values] = [unit, unit.get(VALUES)];
    const [slices, races, leaks] = [config.uses(SLICING), config.needs.has("races"), config.checks.has("leaks")];
    const stays = (statement: Statement): boolean => {
      if (statement.kind === "assign") return !slices && !statement.target.temporary;
      if (races ? mayActForUser(statement) : !slices && actsForUser(statement)) return true;
      return leaks && statement.kind === "store" && isOverPointer(statement, values);
    };
    sliceAway(program, values, stays);
  },
};

/** Whatever `keeps` names stays, with all that it depends on. */
function sliceAway(program: Program, values: Values, keeps: (statement: Statement) => boolean): void {
  const all = program.procedures.flatMap(({ body }) => allStatements(body));
  const writers = groupBy(all, targetOf);
  const unread = new Map<MemoryObject, Map<Store, Footprint>>();
  const needed = new Set<Statement>();
  const needLocal = (local: Local): void => {
    for (const writer of writers.get(local) ?? []) needed.add(writer);
    writers.delete(local);
  };
  const needValue = (value: Expression): void =>
    forEachPart(value, (part) => part.kind === "variable" && needLocal(part.local));

  for (const statement of all) {
    if (isAccess(statement)) needValue(statement.address);
    if (keeps(statement)) needed.add(statement);
    if (statement.kind === "store") {
      const footprint = values.footprintOf(statement);
      for (const object of footprint.objects) remembered(unread, object, () => new Map()).set(statement, footprint);
    } else if ((statement.kind !== "assign" && statement.kind !== "load") || statement.target.pinned)
      needed.add(statement);
  }
  const alreadyRead = new Set<string>();
  const read = (object: MemoryObject, footprint?: Footprint): void => {
    const stores = unread.get(object);
    if (!stores?.size) return;
    const key = `${object.id}:${footprint ? keyOfExtent(footprint) : "all"}`;
    if (alreadyRead.has(key)) return;
    alreadyRead.add(key);
    for (const [store, written] of stores) {
      if (footprint && !overlaps(written, footprint)) continue;
      needed.add(store);
      stores.delete(store);
    }
  };
  for (const statement of needed) {
    forEachUse(statement, needLocal);
    if (isAccess(statement) && statement.kind !== "store") {
      const footprint = values.footprintOf(statement);
      for (const object of footprint.objects) read(object, footprint);
    } else if (statement.kind === "allocate" && typeof statement.contents !== "string")
      for (const object of values.valueOf(statement.contents, statement).objects) read(object);
  }

  for (const { body } of program.procedures)
    rewrite(body, (statement) => {
      if (needed.has(statement)) return undefined;
      if (statement.kind !== "load" && statement.kind !== "store") return [];
      const { address, text, site } = statement;
      const write = statement.kind === "store";
      const probe = values.share(
        { kind: "probe", purpose: "access", address, text, size: accessSize(statement), write, site },
        statement,
      );
      return write ? [probe, ...fenceOf(statement)] : probe;
    });
}

/** Whether a store may write a pointer, or write over one. */
function isOverPointer(store: ir.Store, values: Values): boolean {
  const footprint = values.footprintOf(store);
  return footprint.objects.some((object) =>
    values.contentsOf(object).some((content) => content.value.objects.length > 0 && overlaps(content, footprint)),
  );
}
