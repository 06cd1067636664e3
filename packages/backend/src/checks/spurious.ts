/**
 * A run that is full of spurious failures and wake-ups is no livelock and breaks no progress guarantee, so each counts as progress:
 *
 *     s = spurious();   ⟶   s = spurious(); if (s) progress;
 */

import * as ir from "@c2pml/ir";
import { insert } from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import type { Pass } from "../pass.ts";

export const spurious: Pass = {
  name: "spurious",
  summary: "lets a spurious failure count as progress",
  applies: ({ config }) => config.checks.has("livelock") || !!config.guarantee,
  preserves: [VALUES],
  run: (unit) => unit.running.forEach(markSpurious),
};

function markSpurious({ body }: ir.Procedure): void {
  insert(body, (statement, block) => {
    const parts = statement.kind === "if" || statement.kind === "loop" ? [] : ir.allStatements([statement]);
    const choices = parts.flatMap((part) => (part.kind === "choose" && part.spurious ? [part.target] : []));
    const written = ir.code(statement.site, (out) => {
      if (statement.kind === "atomic") for (const choice of choices) out.assign(choice, ir.constant(0));
      out.add(statement);
      out.if(ir.or(...choices.map(ir.variable)), () => out.add({ kind: "yield", progress: true, site: out.site }));
    });
    block.push(...written);
  });
}
