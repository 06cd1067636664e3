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
  forEachPart,
  isSame,
  mapOperands,
  mentions,
  rewrite,
  substitute,
  targetOf,
  type Expression,
  type Local,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { graphOf, type Block } from "../analysis/flow.ts";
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
  const entering = new Map<Block, Known>([[graph[0], new Map()]]);
  const pending = new Set([graph[0]]);
  const replacements = new Map<Statement, Statement>();
  /** The locals that some known expression has mentioned. */
  const mentioned = new Set<Local>();

  const run = (original: Statement, known: Known): void => {
    const target = targetOf(original);
    if (original.kind === "await") forget(original.target, known, mentioned);
    const replace = (part: Expression): Expression | undefined =>
      part.kind === "variable" ? known.get(part.local) : undefined;
    const statement = known.size === 0 ? original : mapOperands(original, (operand) => substitute(operand, replace));
    replacements.set(original, statement);
    if (!target) return;
    forget(target, known, mentioned);
    if (statement.kind !== "assign" || !isWorthRepeating(statement.value)) return;
    const { value } = statement;
    if (which === "temporaries" && !target.temporary && value.kind !== "global" && value.kind !== "procedure") return;
    if (mentions(value, target)) return;
    forEachPart(value, (part) => part.kind === "variable" && mentioned.add(part.local));
    known.set(target, value);
  };

  while (pending.size > 0)
    for (const block of graph) {
      if (!pending.delete(block)) continue;
      const known = new Map(entering.get(block));
      for (const statement of block.statements) run(statement, known);
      const branch = block.branch && replacements.get(block.branch);
      const decision = branch?.kind === "if" && branch.condition.kind === "constant" ? branch.condition : undefined;
      block.successors.forEach((successor, arm) => {
        if (decision && (decision.value !== 0n) !== (arm === 0)) return;
        const old = entering.get(successor);
        const kept = [...(old ?? known)].filter(([local, value]) =>
          old ? isSame(value, known.get(local)) : live[successor.index].has(local),
        );
        if (old?.size === kept.length) return;
        entering.set(successor, new Map(kept));
        pending.add(successor);
      });
    }
  rewrite(body, (statement) => replacements.get(statement));
}

function forget(local: Local, known: Known, mentioned: ReadonlySet<Local>): void {
  known.delete(local);
  if (mentioned.has(local)) for (const [holder, value] of known) if (mentions(value, local)) known.delete(holder);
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
