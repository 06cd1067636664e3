/** Goes through the atoms of a formula, from left to right. */

import type { Formula } from "@c2pml/promela";

export function atomsOf<Atom>(formula: Formula<Atom>): Atom[] {
  const atoms: Atom[] = [];
  mapAtoms(formula, (atom) => atoms.push(atom));
  return atoms;
}

export function mapAtoms<From, To>(formula: Formula<From>, map: (atom: From) => To): Formula<To> {
  if (formula.kind === "truth") return formula;
  if (formula.kind === "atom") return { kind: "atom", atom: map(formula.atom) };
  if ("operand" in formula) return { kind: formula.kind, operand: mapAtoms(formula.operand, map) };
  return { kind: formula.kind, left: mapAtoms(formula.left, map), right: mapAtoms(formula.right, map) };
}

export function someFormula<Atom>(formula: Formula<Atom>, test: (part: Formula<Atom>) => boolean): boolean {
  if (test(formula)) return true;
  if ("operand" in formula) return someFormula(formula.operand, test);
  return "left" in formula && (someFormula(formula.left, test) || someFormula(formula.right, test));
}
