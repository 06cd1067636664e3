/** Whose code a statement is, if not the user's. */

import type { Procedure } from "./program.ts";
import type { Site } from "./statements.ts";

/** The function of the library that the user called, or the part of the model that a pass added the statement for. */
export type Origin = Procedure | Part;

export type Part =
  /** Starting, joining and ending threads, and what is kept for each. */
  | "thread"
  /** The start of a procedure, and the way out of it. */
  | "entry"
  | "return"
  /** The copies of pointers that a collector starts from. */
  | "roots"
  /** Setting dead variables to 0. */
  | "clearing"
  | "formula"
  | "buffer"
  | "symmetry"
  /** Dropping the rounds of a loop that change nothing. */
  | "retry"
  /** An `inline` of the model, such as an allocator. */
  | "helper";

/** What passes have to know about a function of the library, beyond its code. */
export type Trait =
  /** Its accesses are made on the user's behalf, as those of `memcpy` are. */
  | "acts-for-user"
  /** It fills in or reads an object of the caller's, besides the library's own. */
  | "takes-objects"
  /** It works on a lock or its like; it sets one up. */
  | "synchronizes"
  | "initializes"
  /** It uses thread numbers only to tell threads from each other. */
  | "impartial"
  | "joins"
  /** It only says whether a time is well formed. */
  | "validates-time"
  /** It touches nothing but what its arguments point to; a signal handler can run in the middle of it. */
  | "self-contained"
  | "interruptible"
  /** It is no part of the call that it stands in, but comes between two steps. */
  | "interrupts"
  /** It runs the handlers that are due; calls one, whose signal is its first parameter; ends a cancelled thread. */
  | "delivers"
  | "handles"
  | "cancels";

export function libraryFunctionOf({ origin }: Site): Procedure | undefined {
  return typeof origin === "object" ? origin : undefined;
}

/** Whether the code at the site is that of a library function with the trait. */
export function hasTrait(site: Site, trait: Trait): boolean {
  return !!libraryFunctionOf(site)?.traits?.includes(trait);
}

export function actsForUser({ site }: { readonly site: Site }): boolean {
  return !site.origin || hasTrait(site, "acts-for-user");
}
