/** What an access is to happens-before. The mark rides on its site, so a pass that copies the access keeps it. */

import type { MemoryOrder, Site, Statement } from "@c2pml/ir";

export interface Mark {
  /** Absent if it never races. */
  readonly race?: "plain" | "atomic";
  /** Of an access that C calls atomic. The library's work on a lock has none. */
  readonly order?: MemoryOrder;
  /** Another thread may make an access that conflicts with it, or free its object, with no common lock held. */
  readonly isRivalled: boolean;
  /** No other thread knows of its object yet, so it can only be the earlier access of a race. */
  readonly isFresh: boolean;
}

/** None for an access to a private object, or one that is made while there is no other thread. */
export function markOf({ site }: { readonly site: Site & { readonly mark?: Mark } }): Mark | undefined {
  return site.mark;
}

/** In place, since the analyses know a statement by its identity. */
export function setMark(statement: Statement, mark: Mark): void {
  Object.assign(statement, { site: { ...statement.site, mark } });
}
