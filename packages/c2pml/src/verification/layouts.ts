/**
 * A model has one layout of memory, apart from the order of its objects. Where a program looks at the bits above an
 * object's alignment, a goal is pursued in two more, and wherever the layout matters a `verified` says so.
 */

import { layoutWarning, type Unreached, type Warning } from "@c2pml/report";
import { placeOf } from "@c2pml/source";
import type { Finding, Goal } from "./goal.ts";
import type { GrowingModel } from "./growing-model.ts";
import { added } from "./searcher.ts";

/** `warnings` gets one about the layout, unless it has one. */
export function overLayouts(model: GrowingModel, goalFor: (model: GrowingModel) => Goal, warnings: Warning[]): Goal {
  const goal = goalFor(model);
  return {
    ...goal,
    async pursue(searcher) {
      let finding = await goal.pursue(searcher);
      if (finding.verdict !== "verified") return finding;
      const { dependsOnLayoutAt, dependsOnSkew } = model.generated;
      if (dependsOnLayoutAt && !warnings.some(({ kind }) => kind === "one-layout"))
        warnings.push(layoutWarning(placeOf(dependsOnLayoutAt.span), dependsOnSkew));
      for (const skew of dependsOnSkew ? ([-1, 0] as const) : [])
        if (finding.verdict === "verified") finding = both(finding, await goalFor(model.skewed(skew)).pursue(searcher));
      return finding;
    },
  };
}

function both(earlier: Finding & { verdict: "verified" }, later: Finding): Finding {
  const stats = added(earlier.stats, later.stats);
  if (later.verdict !== "verified") return { ...later, stats };
  const keyOf = ({ file, line, column, thread }: Unreached): string => `${file}:${line}:${column}:${thread}`;
  const unreached = new Set(later.unreached.map(keyOf));
  return {
    verdict: "verified",
    unreached: earlier.unreached.filter((place) => unreached.has(keyOf(place))),
    vacuous: earlier.vacuous.filter((premise) => later.vacuous.includes(premise)),
    stats,
  };
}
