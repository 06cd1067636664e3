/**
 * Finds data races: two conflicting accesses, one of them plain, that can both be next to run. A thread announces a
 * plain access at the end of the step before it, and every access that another thread may conflict with looks for an
 * announcement first.
 *
 *     x = 1;   ⟶   collide(&x); announce(&x); yield; retract(&x); x = 1;
 *
 * The library's own accesses never race, except those that it makes on the user's behalf, as `memcpy` does.
 */

import type { Movers } from "../analysis/movers.ts";
import { accessSize } from "../analysis/footprints.ts";
import type { Values } from "../analysis/values.ts";
import type { Procedure } from "../program.ts";
import type { Load, Probe, Statement, Store } from "../statements.ts";
import { rewrite } from "../walk.ts";
import { insert } from "./steps.ts";

const ON_BEHALF =
  /^(mem|str|stp|bcmp|bcopy|bzero|rand_r|[ls]rand48|(warn|err)x?$|qsort|bsearch|ato[il]|f?puts|f?write|perror|v?(f|sn?)?printf|__c2pml_print_string)/;

export function actsForUser({ site }: Statement): boolean {
  return site.library === undefined || ON_BEHALF.test(site.library);
}

export function detectRaces({ body }: Procedure, { kinds, contended }: Movers, values: Values): void {
  const mayRace = (statement: Statement): statement is Load | Store =>
    (statement.kind === "load" || statement.kind === "store") && contended.has(statement) && actsForUser(statement);
  const probe = (access: Load | Store, purpose: Probe["purpose"]): Probe => {
    const { address, text, site } = access;
    return values.share(
      { kind: "probe", purpose, address, text, size: accessSize(access), write: access.kind === "store", site },
      access,
    );
  };
  insert(body, (statement, block) => {
    if (statement.kind === "atomic")
      rewrite(statement.body, (inner) => (mayRace(inner) ? [probe(inner, "collide"), inner] : undefined));
    if (!mayRace(statement)) return void block.push(statement);
    const first = probe(statement, statement.order === "plain" ? "announce" : "collide");
    kinds.set(first, statement.order === "plain" ? "left" : "right");
    if (statement.order !== "plain") return void block.push(first, statement);
    const retraction = probe(statement, "retract");
    block.push(first, { kind: "yield", site: statement.site }, retraction, statement);
  });
}
