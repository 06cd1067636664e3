/** Finds the variables that a search was told hold a set of explanations. */

import type { Property } from "../interface.ts";
import type { Variable } from "../model/program.ts";
import type { Facts } from "./facts.ts";

export interface Explanations {
  readonly size: Variable;
  readonly columns: readonly Variable[];
}

/** Gives nothing unless they are all part of the state. */
export function findExplanations(
  property: Property,
  { program, written }: Facts,
  idle: ReadonlySet<Variable>,
): Explanations | undefined {
  if (property.kind !== "safety" || !property.explanations) return undefined;
  const names = [property.explanations.size, ...property.explanations.columns];
  const found = names.flatMap((name) => program.globals.variables.filter((variable) => variable.name === name));
  const isKept = (variable: Variable): boolean => written.has(variable) && !idle.has(variable) && !variable.hidden;
  const [size, ...columns] = found;
  return found.length === names.length && found.every(isKept) ? { size, columns } : undefined;
}
