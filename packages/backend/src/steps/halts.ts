/**
 * A thread that ends the program, or whose assumption fails, usually just stops: whatever the others go on to do, they
 * could have done before. Where that would show, it has to stop them too, and so commutes with nothing:
 *
 *     x = 1; exit program;   ⟶   x = 1; yield; exit program;   once the steps are cut
 */

import * as ir from "@c2pml/ir";
import type { Statement } from "@c2pml/ir";
import { VALUES } from "../analysis/facts.ts";
import type { Fact, Pass } from "../pass.ts";
import { DROPS_RETRIES } from "../retries/retries.ts";
import { ORDERED } from "../threads/symmetry.ts";
import { MOVERS } from "./movers.ts";

/** Ending the program or dropping a run stops every thread. */
export const HALTS: Fact<boolean> = { name: "whether the model halts" };

export const halts: Pass = {
  name: "halts",
  summary: "decides whether an exit or a failed assumption must stop every thread",
  preserves: [VALUES],
  run(unit) {
    const { config } = unit;
    const all = unit.running.flatMap(({ body }) => ir.allStatements(body));
    const dropsRuns = !!config.abandoned?.length || !!unit.find(ORDERED)?.length || !!unit.find(DROPS_RETRIES);
    unit.set(HALTS, config.needs.has("liveness") || dropsRuns || all.some(mayStopHalfway));
    if (!unit.get(HALTS)) return;
    for (const statement of all)
      if (statement.kind !== "if" && statement.kind !== "loop" && ir.someStatement([statement], isStop))
        unit.get(MOVERS).kinds.set(statement, "neither");
  },
};

/** Dropping a run for symmetry or a retry is part of the step that it follows. */
function isStop({ kind, site }: Statement): boolean {
  return kind === "exit" || (kind === "assume" && site.origin !== "symmetry" && site.origin !== "retry");
}

/** An assumption may fail after the stores before it in an atomic step, which no other thread may then see. */
function mayStopHalfway(statement: Statement): boolean {
  if (statement.kind !== "atomic") return false;
  const parts = ir.allStatements(statement.body);
  const store = parts.findIndex(({ kind }) => kind === "store");
  return store >= 0 && parts.findLastIndex(isStop) > store;
}
