/** The conditions on the edges of a Büchi automaton, as formulas. */

import type { Formula } from "@c2pml/promela";
import { bit, indicesOf, isSubset, type Edge } from "./automaton.ts";

export function guardOf<Atom>({ positive, negative }: Edge, propositions: readonly Formula<Atom>[]): Formula<Atom> {
  const literals = indicesOf(positive | negative).map((index): Formula<Atom> =>
    isSubset(bit(index), positive) ? propositions[index] : { kind: "not", operand: propositions[index] },
  );
  return join("and", literals);
}

export function join<Atom>(kind: "and" | "or", parts: readonly Formula<Atom>[]): Formula<Atom> {
  if (parts.length === 0) return { kind: "truth", value: kind === "and" };
  return parts.reduce((left, right) => ({ kind, left, right }));
}
