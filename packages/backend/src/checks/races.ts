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
  isAccess,
  rewrite,
  type Load,
  type MemoryAccess,
  type Probe,
  type Procedure,
  type Statement,
  type Store,
} from "@c2pml/ir";
import { accessSize } from "../analysis/footprints.ts";
import type { Movers } from "../analysis/movers.ts";
import { overlaps } from "../analysis/offsets.ts";
import { globalOf, type MemoryObject } from "../analysis/value.ts";
import type { Values } from "../analysis/values.ts";
import { insert } from "../steps/yields.ts";

const ON_BEHALF =
  /^(mem|str|stp|bcmp|bcopy|bzero|rand_r|[ls]rand48|(warn|err)x?$|qsort|bsearch|ato[il]|f?puts|f?write|perror|v?(f|sn?)?printf|__c2pml_print_string)/;

export function actsForUser({ site }: Pick<Statement, "site">): boolean {
  return site.library === undefined || ON_BEHALF.test(site.library);
}

const SYNCHRONIZES = /^(pthread_(mutex|cond|rwlock|spin|barrier)|sem|mtx|cnd)_/;

function synchronizes({ site }: Statement): boolean {
  return SYNCHRONIZES.test(site.library ?? "");
}

/** These fill in or read an object of the caller's, besides the library's own. */
const TAKES_OBJECTS =
  /^(pthread_(create|join|key_create|sigmask|\w*attr_\w+)|thrd_join|tss_create|sig\w+|clock_gettime|gettimeofday|time(spec_get)?|(clock_)?nanosleep)$/;

/** Whether the statement may be an access that the user answers for. */
export function mayActForUser(statement: Statement): boolean {
  return actsForUser(statement) || TAKES_OBJECTS.test(statement.site.library!);
}

function isUsers(object: MemoryObject): boolean {
  const global = globalOf(object);
  return !global || (global.storage !== "ghost" && !global.span.file.bundled);
}

export function detectRaces({ body }: Procedure, { kinds, contended }: Movers, values: Values): void {
  const isPlain = (statement: Statement): statement is Load | Store => {
    if ((statement.kind !== "load" && statement.kind !== "store") || statement.order !== "plain") return false;
    if (actsForUser(statement)) return true;
    const name = statement.site.library!;
    if (synchronizes(statement)) return name.endsWith("_init");
    return TAKES_OBJECTS.test(name) && values.footprintOf(statement).objects.some(isUsers);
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
    (actsForUser(statement) || (synchronizes(statement) && meetsPlain(statement)) || isPlain(statement));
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
