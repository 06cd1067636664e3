/**
 * A model has one layout of memory, apart from the order of its objects. Where a program looks at the bits above an
 * object's alignment, a goal is pursued in two more, and wherever the layout matters the verdict says so.
 */

import { layoutWarning, type Unreached, type Warning } from "@c2pml/report";
import { placeOf } from "@c2pml/source";
import type { Finding, Goal } from "./goal.ts";
import type { GrowingModel } from "./growing-model.ts";
import { added } from "./searcher.ts";

const PLACES = { 1: "just above a larger boundary", [-1]: "just below a larger boundary", 0: "on a larger boundary" };

function assumption({ file, line }: { file: string; line: number }, skew: keyof typeof PLACES): Warning {
  const layout = `this run takes each object to be aligned as it is promised, and to lie ${PLACES[skew]}`;
  return { kind: "one-layout", message: `the bits of an address decide what happens at ${file}:${line}; ${layout}` };
}

/** `warnings` gets one about the layout, unless it has one. */
export function overLayouts(model: GrowingModel, goalFor: (model: GrowingModel) => Goal, warnings: Warning[]): Goal {
  return {
    ...goalFor(model),
    async pursue(searcher) {
      const pursue = async (skewed: GrowingModel, skew: keyof typeof PLACES): Promise<Finding> => {
        const found = await goalFor(skewed).pursue(searcher);
        const site = found.verdict === "violated" && skewed.generated.dependsOnLayoutAt;
        return site ? { ...found, warnings: [assumption(placeOf(site.span), skew)] } : found;
      };
      let finding = await pursue(model, 1);
      if (finding.verdict !== "verified") return finding;
      const { dependsOnLayoutAt, dependsOnSkew } = model.generated;
      if (dependsOnLayoutAt && !warnings.some(({ kind }) => kind === "one-layout"))
        warnings.push(layoutWarning(placeOf(dependsOnLayoutAt.span), dependsOnSkew));
      for (const skew of dependsOnSkew ? ([-1, 0] as const) : [])
        if (finding.verdict === "verified") finding = both(finding, await pursue(model.skewed(skew), skew));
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
