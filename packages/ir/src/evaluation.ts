/**
 * The front end writes the statements of an expression in one order, the usual one. The site of each tells which part
 * of the expression it evaluates, from which follows what other orders C allows (C17 6.5, 6.5.2.2 and 6.7.9).
 */

import type { Site, Statement } from "./statements.ts";

export type Evaluation = { readonly parent?: Evaluation } & (
  | /** A full expression. Its statements follow each other in one block. */
    { readonly kind: "expression" }
    /** One of the operands of `operation`, which may interleave. */
  | { readonly kind: "operand"; readonly operation: object }
  /** A sequence point follows it. */
  | { readonly kind: "sequenced" }
  /** Nothing else in the expression comes between its statements: a builtin, a statement expression, an initializer. */
  | { readonly kind: "call" }
  /** The load of `x += y` or `x++`. No call comes between it and its store. */
  | { readonly kind: "fetch" }
  /** The store of an assignment, which may be put off until the next sequence point. */
  | { readonly kind: "effect"; readonly fetch?: Evaluation }
);

export interface EvaluatedSite extends Site {
  readonly evaluation?: Evaluation;
}

export function evaluationOf({ site }: Statement): Evaluation | undefined {
  return (site as EvaluatedSite).evaluation;
}

/** The parts that the statement lies in, from just inside `outer` inwards. */
export function pathOf(statement: Statement, outer: Evaluation | undefined): Evaluation[] {
  const path: Evaluation[] = [];
  let part = evaluationOf(statement);
  for (; part && part !== outer; part = part.parent) path.push(part);
  return part === outer ? path.reverse() : [];
}

/** Whether what stands first in the usual order has to come first. */
export function isSequenced(first: readonly Evaluation[], second: readonly Evaluation[]): boolean {
  let fork = 0;
  while (fork < first.length && first[fork] === second[fork]) fork++;
  const [a, b] = [first.at(fork), second.at(fork)];
  if (a?.kind === "operand" && b?.kind === "operand" && a.operation === b.operation) return false;
  if (!a || first.at(-1)!.kind !== "effect") return true;
  return first.findLastIndex(({ kind }) => kind === "sequenced") >= fork;
}
