/**
 * Where `shape` tests a condition twice, a local that only one arm sets and reads looks alive on the other too. In a loop
 * it would never be cleared, and the states would remember how each such choice last fell. Setting it beforehand ends that:
 *
 *     t = c; if (t) x = a; yield; if (t) use(x);   ⟶   t = c; x = 0; if (t) x = a; yield; if (t) use(x);
 *
 * It is worth the added lines where signals can come, since that makes a choice of every step.
 */

import * as ir from "@c2pml/ir";
import type { Local, Statement } from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { forEachWithLiveness } from "../analysis/liveness.ts";
import { countUses } from "../simplify/dead-code.ts";

/** Gives what to put before the starts that have been taken out of the arms of an `if`. */
export type Presets = (statement: ir.If, starts: readonly Statement[]) => Statement[];

export function presetsFor(body: Statement[]): Presets {
  if (!ir.someStatement(body, ({ site }) => ir.hasTrait(site, "interrupts"))) return () => [];
  const alive = new Map<Statement, ReadonlySet<Local>>();
  forEachWithLiveness(graphOf(body), (test, liveAfter) => test.kind === "if" && alive.set(test, new Set(liveAfter)));
  const targetsIn = (block: readonly Statement[]): Set<Local> =>
    new Set(ir.allStatements(block).flatMap((part) => ir.targetOf(part) ?? []));
  return (statement, starts) => {
    const [entering, used, set] = [alive.get(statement), countUses([statement]), targetsIn([statement])];
    return [...targetsIn(starts)]
      .filter((local) => entering && !entering.has(local) && (used.has(local) || set.has(local)) && !local.pinned)
      .map((target) => ({ kind: "assign", target, value: ir.constant(0), site: statement.site }));
  };
}
