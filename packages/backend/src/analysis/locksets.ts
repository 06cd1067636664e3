/**
 * The locks that a thread is certain to hold at each statement. A lock counts only if it is one known word that, while
 * other threads run, nothing writes but an acquire, or a release by a thread that is certain to hold it.
 */

import {
  allStatements,
  calleeOf,
  isAccess,
  type MemoryAccess,
  type Procedure,
  type Program,
  type Statement,
} from "@c2pml/ir";
import { proceduresReaching, type Frequencies } from "./calls.ts";
import { graphOf, including, intersection, solveForward } from "./flow.ts";
import type { Footprint } from "./footprints.ts";
import { overlaps } from "./offsets.ts";
import { allocationOf } from "./value.ts";
import type { Values } from "./values.ts";

export type Lockset = ReadonlySet<Footprint>;

export function locksets(
  program: Program,
  values: Values,
  often: Frequencies,
  isAlone: (statement: Statement) => boolean,
): Map<Statement, Lockset> {
  const locks: Footprint[] = [];
  const touches = (access: Footprint, lock: Footprint): boolean =>
    access.objects.includes(lock.objects[0]) && overlaps(access, lock);
  const lockOf = (access: MemoryAccess): Footprint | undefined => {
    const footprint = values.footprintOf(access);
    const [object, other] = footprint.objects;
    if (!object || other || footprint.offsets.terms.length > 0) return undefined;
    const allocation = allocationOf(object);
    if (allocation && often.ofStatement(allocation, object.procedure!) !== 1) return undefined;
    const known = locks.find((lock) => lock.objects[0] === object && lock.offsets.start === footprint.offsets.start);
    return known ?? (locks.push(footprint), footprint);
  };

  const held = new Map<Statement, Lockset>();
  const all = program.procedures.flatMap(({ body }) => allStatements(body));
  if (!all.some(({ kind }) => kind === "acquire")) return held;
  let releasing: Set<Procedure> | undefined;
  // Signals are delivered at every turn, so that call is worth a look.
  const keepsLocks = (callee: Procedure): boolean =>
    !!callee.traits?.includes("delivers") &&
    !(releasing ??= proceduresReaching(program, ({ kind }) => kind === "release")).has(callee);
  const transfer = (statement: Statement, before: Lockset): Lockset => {
    if (statement.kind === "acquire") return lockOf(statement) ? including(before, lockOf(statement)!) : before;
    if (before.size === 0) return before;
    if (statement.kind === "call") return keepsLocks(calleeOf(statement)!) ? before : new Set();
    if (statement.kind !== "release" && statement.kind !== "store") return before;
    const footprint = values.footprintOf(statement);
    return new Set([...before].filter((lock) => !touches(footprint, lock)));
  };
  for (const { body } of program.procedures)
    for (const [statement, lockset] of solveForward<Lockset>(graphOf(body), {
      entry: new Set(),
      transfer,
      merge: intersection,
    }))
      if (lockset.size > 0) held.set(statement, lockset);

  const sound = new Set(locks);
  for (const statement of all) {
    if (!isAccess(statement) || (statement.kind !== "store" && statement.kind !== "release") || isAlone(statement))
      continue;
    const footprint = values.footprintOf(statement);
    const own = statement.kind === "release" ? lockOf(statement) : undefined;
    for (const lock of sound)
      if (touches(footprint, lock) && !(lock === own && held.get(statement)?.has(lock))) sound.delete(lock);
  }
  for (const [statement, lockset] of held) held.set(statement, intersection(lockset, sound));
  return held;
}
