/**
 * Lets locals of one name share a variable where their lives do not overlap, as the copies of an inlined function's do:
 *
 *     next = a; use(next); next_2 = b; use(next_2);   ⟶   next = a; use(next); next = b; use(next);
 */

import * as ir from "@c2pml/ir";
import type { Local, Procedure } from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { hull } from "../analysis/interval.ts";
import { forEachWithLiveness, liveness } from "../analysis/liveness.ts";
import type { Pass } from "../pass.ts";
import { INT_RANGE } from "../words/variables.ts";

export const coalesce: Pass = {
  name: "coalesce",
  summary: "lets locals of one name share a variable",
  run: ({ program }) => program.procedures.forEach(shareVariables),
};

function shareVariables(procedure: Procedure): void {
  const { body, parameters } = procedure;
  const graph = graphOf(body);
  const entering = liveness(graph);
  const clashes = new Map<Local, Set<Local>>();
  const clash = (local: Local, others: Iterable<Local>): void => {
    for (const other of others) {
      if (other === local || other.name !== local.name) continue;
      ir.remembered(clashes, local, () => new Set()).add(other);
      ir.remembered(clashes, other, () => new Set()).add(local);
    }
  };
  const atEntry = [...parameters, ...entering[0]];
  for (const local of atEntry) clash(local, atEntry);
  forEachWithLiveness(
    graph,
    (statement, liveAfter) => {
      const target = ir.targetOf(statement);
      if (!target) return;
      clash(target, liveAfter);
      // An inline may write its result before it has read its arguments for the last time.
      if (statement.kind === "call") ir.forEachUse(statement, (local) => clash(target, [local]));
    },
    entering,
  );

  const shared = new Map<Local, Local>();
  const variables = new Map<string, { -readonly [Key in keyof Local]: Local[Key] }[]>();
  const variableFor = (local: Local): Local =>
    ir.remembered(shared, local, () => {
      if (local.builtin) return local;
      const taken = new Set([...(clashes.get(local) ?? [])].map((other) => shared.get(other)));
      const candidates = ir.remembered(variables, local.name, () => []);
      const free = candidates.find((candidate) => !taken.has(candidate));
      if (!free) return candidates[candidates.push({ ...local, range: local.range ?? INT_RANGE }) - 1];
      return Object.assign(free, {
        range: hull(free.range!, local.range ?? INT_RANGE),
        temporary: free.temporary && local.temporary,
      });
    });
  procedure.parameters = parameters.map(variableFor);
  procedure.body = ir.copyBody(body, { local: variableFor });
}
