/** From a program to its model, or to the core as some pass leaves it. */

import type { Program } from "@c2pml/ir";
import { choosesOrders, REORDERED } from "./cells/order.ts";
import { TEMPORAL } from "./checks/temporal.ts";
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
    property: config.formula ? "claim" : config.checks.has("livelock") ? "progress" : "safety",
    drainsAtReturns: !!unit.find(DRAINS_AT_RETURNS),
    dependsOnLayoutAt: addresses.bits ?? (choosesOrders(config) ? addresses.distance : undefined),
    dependsOnSkew: addresses.alignment,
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

export function programAfter(name: string, source: Program, options: ModelOptions): Program {
  return runPipeline(source, options, (pass) => pass.name === name).program;
}
