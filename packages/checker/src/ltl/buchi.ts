/** From an LTL formula to a small Büchi automaton that accepts exactly the runs on which the formula holds. */

import type { Formula } from "@c2pml/promela";
import { degeneralize, trim } from "./components.ts";
import { splitFairness, whereFair } from "./fairness.ts";
import { guardOf, join } from "./guards.ts";
import { NormalForm, type Node } from "./normal-form.ts";
import { reduce } from "./simulation.ts";
import { tableau } from "./tableau.ts";

export interface BuchiState<Atom> {
  readonly accepting: boolean;
  /** At most one to each state. A guard has no temporal operator. */
  readonly edges: readonly { readonly guard: Formula<Atom>; readonly target: number }[];
}

/** The first state is the initial one. Atoms with the same name are the same proposition. */
export function buchi<Atom>(formula: Formula<Atom>, nameOf: (atom: Atom) => string): BuchiState<Atom>[] {
  const normalForm = new NormalForm(nameOf);
  const whole = normalForm.of(formula, true);
  const split = splitFairness(whole, normalForm);
  return split ? whereFair(byTableau(split.rest, normalForm), split.ways, normalForm) : byTableau(whole, normalForm);
}

function byTableau<Atom>(formula: Node, normalForm: NormalForm<Atom>): BuchiState<Atom>[] {
  const generalized = reduce(trim(tableau(formula)));
  return reduce(degeneralize(generalized)).map((edges) => ({
    accepting: edges.some(({ postponed }) => postponed === 0n),
    edges: [...new Set(edges.map(({ target }) => target))].map((target) => {
      const guards = edges
        .filter((edge) => edge.target === target)
        .map((edge) => guardOf(edge, normalForm.propositions));
      return { guard: join("or", guards), target };
    }),
  }));
}
