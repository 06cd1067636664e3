/**
 * Finds data races: two conflicting accesses, one of them plain, that can both be next to run. A thread announces a
 * plain access at the end of the step before it, and every access that another thread may conflict with looks for an
 * announcement first.
 *
 *     x = 1;   ⟶   collide(&x); announce(&x); yield; retract(&x); x = 1;
 *
 * The library's own accesses never race, except those that it makes on the user's behalf, as `memcpy` does, and
 * those that initialize a lock or its like. Its other operations on a lock are atomic accesses.
 */

import {
  actsForUser,
  hasTrait,
  insert,
  isAccess,
  rewrite,
  type Load,
  type MemoryAccess,
  type Probe,
  type Procedure,
  type Statement,
  type Store,
} from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import { accessSize } from "../analysis/footprints.ts";
import type { Movers } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import { globalOf, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import type { Pass } from "../pass.ts";
import { MOVERS } from "../steps/movers.ts";

export const races: Pass = {
  name: "races",
  summary: "lets each access look for another that is about to conflict with it",
  applies: ({ config }) => config.checks.has("races"),
  preserves: [VALUES],
  run(unit) {
    for (const procedure of unit.running) detectRaces(procedure, unit.get(MOVERS), unit.get(VALUES));
  },
};

/** Whether the statement may be an access that the user answers for. */
export function mayActForUser(statement: Statement): boolean {
  return actsForUser(statement) || hasTrait(statement.site, "takes-objects");
}

function isUsers(object: MemoryObject): boolean {
  const global = globalOf(object);
  return !global || (global.storage !== "ghost" && !global.span.file.bundled);
}

function detectRaces({ body }: Procedure, { kinds, contended }: Movers, values: Values): void {
  const isPlain = (statement: Statement): statement is Load | Store => {
    if ((statement.kind !== "load" && statement.kind !== "store") || statement.order !== "plain") return false;
    if (actsForUser(statement)) return true;
    const { site } = statement;
    if (hasTrait(site, "synchronizes")) return hasTrait(site, "initializes");
    return hasTrait(site, "takes-objects") && values.footprintOf(statement).objects.some(isUsers);
  };
  const plain = [...contended].filter(isPlain).map((access) => values.footprintOf(access));
  const meetsPlain = (access: MemoryAccess): boolean => {
    const own = values.footprintOf(access);
    return plain.some((other) => other.objects.some((object) => own.objects.includes(object)) && overlaps(own, other));
  };
  const mayRace = (statement: Statement): statement is MemoryAccess =>
    isAccess(statement) &&
    contended.has(statement) &&
    statement.kind !== "await" &&
    statement.kind !== "probe" &&
    (actsForUser(statement) ||
      (hasTrait(statement.site, "synchronizes") && meetsPlain(statement)) ||
      isPlain(statement));
  const probe = (access: MemoryAccess, purpose: Probe["purpose"]): Probe => {
    const { address, text, site } = access;
    return values.share(
      { kind: "probe", purpose, address, text, size: accessSize(access), write: access.kind !== "load", site },
      access,
    );
  };
  insert(body, (statement, block) => {
    if (statement.kind === "atomic")
      rewrite(statement.body, (inner) =>
        mayRace(inner) ? [...kinds.commuting([probe(inner, "collide")]), inner] : undefined,
      );
    if (!mayRace(statement)) return void block.push(statement);
    const announces: boolean = isPlain(statement);
    const first = probe(statement, announces ? "announce" : "collide");
    kinds.set(first, announces ? "left" : "right");
    if (!announces) return void block.push(first, statement);
    const [retraction] = kinds.commuting([probe(statement, "retract")]);
    block.push(first, { kind: "yield", site: statement.site }, retraction, statement);
  });
}
