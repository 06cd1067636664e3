/**
 * Sets a local to 0 at the end of a step if nothing will read its value, so that states that differ only in it are
 * one. Nothing reads it, so no behaviour changes and every property is kept. Without `dead-variables` only
 * temporaries are cleared.
 *
 *     atomic { counter = t + 1; }   ⟶   atomic { counter = t + 1; t = 0; }
 */

import * as ir from "@c2pml/ir";
import type { Label, Local, Procedure, Site, Statement } from "@c2pml/ir";
import { excluding, graphOf, including, intersection, solveForward, union } from "../analysis/flow.ts";
import { forEachWithLiveness } from "../analysis/liveness.ts";
import { processesOf } from "../cells/context.ts";
import type { Pass, Reduction } from "../pass.ts";
import { countUses } from "../simplify/dead-code.ts";
import { completes } from "../simplify/tidy.ts";

const DEAD_VARIABLES: Reduction = {
  name: "dead-variables",
  summary: "clears a local that nothing will read",
  keeps: ["liveness", "steps", "races", "reuse", "source", "each-run"],
};

export const clear: Pass = {
  name: "clear",
  summary: "sets a local to 0 when nothing will read it",
  reductions: [DEAD_VARIABLES],
  // One run has no states to tell apart.
  applies: ({ config }) => !config.needs.has("each-run"),
  run(unit) {
    const which = unit.config.uses(DEAD_VARIABLES) ? "all" : "temporaries";
    for (const procedure of processesOf(unit)) clearDeadVariables(procedure, which);
  },
};

function clearDeadVariables(procedure: Procedure, which: "all" | "temporaries"): void {
  const { body, parameters, span } = procedure;
  const site: Site = { span, statement: span, origin: "clearing" };
  const ends = new Set<Statement>();
  const end = (): Statement => {
    const mark: Statement = { kind: "yield", site };
    ends.add(mark);
    return mark;
  };
  ir.forEachStatement(body, (step) => {
    if (step.kind !== "atomic") return;
    const inside = new Set<Label>();
    ir.forEachStatement(step.body, (part) => part.kind === "label" && inside.add(part.label));
    const leaves = (part: Statement): boolean =>
      part.kind === "goto"
        ? !inside.has(part.label)
        : part.kind === "return" || (part.kind === "primitive" && (part.name === "park" || part.name === "receive"));
    ir.rewrite(step.body, (part) => (leaves(part) ? [end(), part] : undefined));
    if (completes(step.body)) step.body.push(end());
  });

  const [graph, uses] = [graphOf(body), countUses(body)];
  const alive = new Map<Statement, ReadonlySet<Local>>();
  forEachWithLiveness(graph, (statement, liveAfter) => ends.has(statement) && alive.set(statement, new Set(liveAfter)));
  const clearable = (local: Local): boolean => which === "all" || local.temporary;
  const dirty = solveForward<ReadonlySet<Local>>(graph, {
    entry: new Set(parameters.filter((local) => clearable(local) && uses.has(local))),
    merge: union,
    transfer(statement, locals) {
      if (ends.has(statement)) return intersection(locals, alive.get(statement)!);
      const target = ir.targetOf(statement);
      if (!target || !clearable(target)) return locals;
      return statement.kind === "assign" && ir.isConstant(statement.value, 0n)
        ? excluding(locals, target)
        : including(locals, target);
    },
  });
  ir.rewrite(body, (statement) => {
    if (!ends.has(statement)) return undefined;
    const dead = [...(dirty.get(statement) ?? [])].filter((local) => !alive.get(statement)!.has(local));
    return dead
      .sort((a, b) => (a.name < b.name ? -1 : Number(a.name > b.name)))
      .map((target): Statement => ({ kind: "assign", target, value: ir.constant(0), site }));
  });
}
