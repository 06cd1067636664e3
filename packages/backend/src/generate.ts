/** From a program to its model, or to the core as some pass leaves it. */

import { printProgram, type Program } from "@c2pml/ir";
import { choosesOrders, REORDERED } from "./cells/order.ts";
import { TEMPORAL } from "./checks/temporal.ts";
import { explanationsIn } from "./emit/explanations.ts";
import { MODEL } from "./emit/model.ts";
import { PLAN } from "./layout/plan.ts";
import { DRAINS_AT_RETURNS } from "./memory-models/memory-model.ts";
import type { GeneratedModel, ModelOptions } from "./options.ts";
import { PIPELINE, runPipeline } from "./pipeline.ts";
import { ORDERED } from "./threads/symmetry.ts";
import { COVERAGE } from "./trace/coverage.ts";
import { ModelMap } from "./trace/model-map.ts";
import { WORDS } from "./words/lower.ts";

/** The program is left as it is. */
export function generate(source: Program, options: ModelOptions): GeneratedModel {
  const unit = runPipeline(source, options);
  const { config } = unit;
  const { text, emitted, offsets } = unit.get(MODEL);
  const { addresses, layout } = unit.get(PLAN);
  return {
    text,
    subroutines: emitted.model.units.flatMap((part) => (part.kind === "inline" && part.isSubroutine ? part.name : [])),
    property: config.formula ? "claim" : config.checks.has("livelock") || config.guarantee ? "progress" : "safety",
    drainsAtReturns: !!unit.find(DRAINS_AT_RETURNS),
    dependsOnLayoutAt: addresses.bits ?? (choosesOrders(config) ? addresses.distance : undefined),
    dependsOnSkew: addresses.alignment,
    explanations: explanationsIn(unit),
    sourceMap: new ModelMap({
      ...{ emitted, offsets, layout, config, source: unit.source, entry: unit.program.entry! },
      reordered: unit.get(REORDERED),
      temporal: unit.find(TEMPORAL),
      called: unit.get(WORDS).called,
      ordered: unit.find(ORDERED) ?? [],
      coverage: unit.get(COVERAGE),
    }),
  };
}

/** The last pass leaves the core as it is. */
export const PASS_NAMES: readonly string[] = PIPELINE.slice(0, -1).map(({ name }) => name);

/** The core as one of `PASS_NAMES` leaves it, under a line that names its level. */
export function printAfter(name: string, source: Program, options: ModelOptions): string {
  let text = "";
  runPipeline(source, options, (pass, unit, level, applied) => {
    if (pass.name !== name) return false;
    const core = printProgram(unit.program, (statement) => (applied ? pass.remark?.(statement, unit) : undefined));
    text = `// level: ${level}\n${core}`;
    return true;
  });
  return text;
}
