/** The locks that a function holds at a point of its text. */

import type { Operation } from "./types.ts";

/** Undefined where control does not arrive, such as after a `return`. */
export type Held = readonly string[] | undefined;

export function heldAfter(held: Held, { kind, target }: Pick<Operation, "kind" | "target">): Held {
  if (kind !== "lock" && kind !== "unlock") return held;
  const others = held?.filter((lock) => lock !== target);
  return others && (kind === "lock" ? [...others, target] : others);
}

/** Where two paths join, only what both hold is held. */
export function meet(first: Held, second: Held): Held {
  return first && second ? first.filter((lock) => second.includes(lock)) : (first ?? second);
}
