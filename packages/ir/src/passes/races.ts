/**
 * Finds data races: two conflicting accesses, one of them plain, that can both be next to run. A thread announces a
 * plain access at the end of the step before it, and every access that another thread may conflict with looks for an
 * announcement first.
 *
 *     x = 1;   ⟶   collide(&x); announce(&x); yield; retract(&x); x = 1;
 *
 * The library's own accesses never race, except those that it makes on the user's behalf, as `memcpy` does, and
 * those that initialize a lock or its like. Its other operations on such an object are atomic accesses.
 */

import type { Movers } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import { accessSize } from "../analysis/footprints.ts";
import type { Values } from "../analysis/values.ts";
import type { Procedure } from "../program.ts";
import type { Probe, Statement } from "../statements.ts";
import { isAccess, rewrite, type MemoryAccess } from "../walk.ts";
import { insert } from "./steps.ts";

const ON_BEHALF =
  /^(mem|str|stp|bcmp|bcopy|bzero|rand_r|[ls]rand48|(warn|err)x?$|qsort|bsearch|ato[il]|f?puts|f?write|perror|v?(f|sn?)?printf|__c2pml_print_string)/;

export function actsForUser({ site }: Pick<Statement, "site">): boolean {
  return site.library === undefined || ON_BEHALF.test(site.library);
}

const SYNCHRONIZES = /^(pthread_(mutex|cond|rwlock|spin|barrier)|sem|mtx|cnd)_/;

function synchronizes({ site }: Statement): boolean {
  return SYNCHRONIZES.test(site.library ?? "");
}

function isPlain(statement: Statement): statement is MemoryAccess {
  if (statement.kind !== "load" && statement.kind !== "store") return false;
  const initializes = synchronizes(statement) && statement.site.library!.endsWith("_init");
  return statement.order === "plain" && (actsForUser(statement) || initializes);
}

export function detectRaces({ body }: Procedure, { kinds, contended }: Movers, values: Values): void {
  const plain = [...contended].filter(isPlain).map((access) => values.footprintOf(access));
  const meetsPlain = (access: MemoryAccess): boolean => {
    const own = values.footprintOf(access);
    return plain.some((other) => other.objects.some((object) => own.objects.includes(object)) && overlaps(own, other));
  };
  const mayRace = (statement: Statement): statement is MemoryAccess =>
    isAccess(statement) &&
    contended.has(statement) &&
    (actsForUser(statement)
      ? statement.kind === "load" || statement.kind === "store"
      : synchronizes(statement) && statement.kind !== "await" && statement.kind !== "probe" && meetsPlain(statement));
  const probe = (access: MemoryAccess, purpose: Probe["purpose"]): Probe => {
    const { address, text, site } = access;
    return values.share(
      { kind: "probe", purpose, address, text, size: accessSize(access), write: access.kind !== "load", site },
      access,
    );
  };
  insert(body, (statement, block) => {
    if (statement.kind === "atomic")
      rewrite(statement.body, (inner) => (mayRace(inner) ? [probe(inner, "collide"), inner] : undefined));
    if (!mayRace(statement)) return void block.push(statement);
    const announces: boolean = isPlain(statement);
    const first = probe(statement, announces ? "announce" : "collide");
    kinds.set(first, announces ? "left" : "right");
    if (!announces) return void block.push(first, statement);
    const retraction = probe(statement, "retract");
    block.push(first, { kind: "yield", site: statement.site }, retraction, statement);
  });
}
