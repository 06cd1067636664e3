/**
 * Replaces a local by the constant, the other local or the address that it is known to hold:
 *
 *     link = &last->next; x = *link;   ⟶   link = &last->next; x = last->next;
 *
 * Expressions have no effects, so this changes no behaviour. It is what lets a variable whose address went to an inlined
 * function be a local again, and what keeps pointers to fields out of the model.
 */

import {
  childrenOf,
  copyOfMap,
  forEachLocal,
  isSame,
  mapChildren,
  mapOperands,
  mentions,
  rewrite,
  targetOf,
  type Expression,
  type If,
  type Local,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { graphOf, sweepForward, type Block } from "../analysis/flow.ts";
import { liveness } from "../analysis/liveness.ts";
import type { Config } from "../config.ts";
import type { Reduction } from "../pass.ts";

export const PROPAGATION: Reduction = {
  name: "propagation",
  summary: "replaces a local by the constant, local or address that it is known to hold",
  keeps: ["liveness", "steps", "races", "reuse", "each-run"],
};

export function localsToFold(config: Config): "all" | "temporaries" {
  return config.uses(PROPAGATION) ? "all" : "temporaries";
}

type Known = Map<Local, Expression>;

/** With `temporaries`, a variable of the user's is replaced only by the address of a global or a function. */
export function propagate({ body }: Pick<Procedure, "body">, which: "all" | "temporaries"): void {
  const graph = graphOf(body);
  const live = liveness(graph);
  const entering: (Known | undefined)[] = graph.map(() => undefined);
  const replacements = new Map<Statement, Statement>();
  /** The locals that some known expression has mentioned. */
  const mentioned = new Set<Local>();
  const mention = (local: Local): unknown => mentioned.add(local);

  const run = (original: Statement, known: Known): void => {
    const target = targetOf(original);
    if (target && original.kind === "await") forget(target, known, mentioned);
    const statement = known.size === 0 ? original : mapOperands(original, folded, known);
    if (statement === original) replacements.delete(original);
    else replacements.set(original, statement);
    if (!target) return;
    forget(target, known, mentioned);
    if (statement.kind !== "assign" || !isWorthRepeating(statement.value)) return;
    const { value } = statement;
    if (which === "temporaries" && !target.temporary && value.kind !== "global" && value.kind !== "procedure") return;
    if (mentions(value, target)) return;
    forEachLocal(value, mention);
    known.set(target, value);
  };

  /** Whether less is known at the block than was. */
  const flow = (known: Known, { index }: Block): boolean => {
    const old = entering[index];
    if (!old) {
      const kept: Known = (entering[index] = new Map<Local, Expression>());
      known.forEach((value, local) => live[index].has(local) && kept.set(local, value));
      return true;
    }
    const { size } = old;
    old.forEach((value, local) => isSame(value, known.get(local)) || old.delete(local));
    return old.size < size;
  };

  entering[0] = new Map();
  sweepForward(graph, (block, wake) => {
    const known = copyOfMap(entering[block.index]!);
    for (const statement of block.statements) run(statement, known);
    const test = block.branch && ((replacements.get(block.branch) ?? block.branch) as If).condition;
    const untaken = test?.kind === "constant" ? block.successors[Number(test.value !== 0n)] : undefined;
    for (const successor of block.successors) if (successor !== untaken && flow(known, successor)) wake(successor);
  });
  if (replacements.size > 0) rewrite(body, (statement) => replacements.get(statement));
}

function folded(expression: Expression, known: Known): Expression {
  if (expression.kind === "variable") return known.get(expression.local) ?? expression;
  return mapChildren(expression, folded, known);
}

function forget(local: Local, known: Known, mentioned: ReadonlySet<Local>): void {
  known.delete(local);
  if (mentioned.has(local)) known.forEach((value, holder) => mentions(value, local) && known.delete(holder));
}

function isWorthRepeating(value: Expression, depth = 0): boolean {
  switch (value.kind) {
    case "constant":
    case "global":
    case "procedure":
    case "self":
      return true;
    case "variable":
      return !value.local.builtin;
    case "cast":
      return depth > 0 && isWorthRepeating(value.operand, depth);
    case "offset":
      return depth < 3 && childrenOf(value).every((child) => isWorthRepeating(child, depth + 1));
    default:
      return false;
  }
}
