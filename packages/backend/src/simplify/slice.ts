/**
 * Drops the loads and stores that nothing depends on: no branch, check, address or output, and no formula. What is left
 * of such an access is the check of its address, so every verdict stands.
 */

import {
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
import { accessSize, type Footprint } from "../analysis/footprints.ts";
import { keyOfExtent, overlaps } from "../analysis/offsets.ts";
import type { MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { fenceOf } from "./promote.ts";

/** Whatever `keeps` names stays, with all that it depends on. */
export function slice(program: Program, values: Values, keeps: (statement: Statement) => boolean): void {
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
