/**
 * Finds the sizes of a model that is to be written out, by searching it as `verify` would. The search is cut at a fixed
 * number of states, never by the clock, so that the same input always gives the same text. A model that checks no
 * bound has its sizes from analysis, and is not searched.
 */

import type { Warning } from "@c2pml/report";
import type { Control } from "../options.ts";
import { GrowingModel } from "./growing-model.ts";
import type { Subject } from "./program.ts";
import { Searcher } from "./searcher.ts";

const SIZING_STATES = 250_000;

export interface SizedModel {
  readonly growing: GrowingModel;
  readonly warnings: readonly Warning[];
  readonly interrupted: boolean;
}

export async function sizedModel(subject: Subject, { signal, onProgress }: Control): Promise<SizedModel> {
  const searcher = new Searcher({ maxStates: SIZING_STATES, threads: 1, signal, onProgress });
  searcher.task = "finding the model's sizes";
  const trial = new GrowingModel(subject);
  if (!searcher.limits.hold(() => trial.generated).sourceMap.hasBounds) {
    // A signal's handler runs only between tasks.
    if (signal) await new Promise(setImmediate);
    return { growing: trial, warnings: [], interrupted: signal?.aborted ?? false };
  }
  const { result, found } = await trial.size((model) => searcher.search(model, trial.firstProperty), searcher.limits);

  const caveat = "where a size is too small, an assertion of the model fails";
  const doubts = [
    found && `the program has a violation (${found.kind}), which verify shows; sizes come from the runs before it`,
    result.verdict === "inconclusive" && `sizes come from the first ${SIZING_STATES} states; ${caveat}`,
    trial.doubt && `${trial.doubt.reason}; there an assertion of the model fails`,
  ];
  // A model that dropped the runs past a bound would let another checker verify what was not searched.
  return {
    growing: trial.whole(),
    warnings: doubts.flatMap((message) => (message ? { kind: "other", message } : [])),
    interrupted: result.verdict === "inconclusive" && result.cause === "interrupted",
  };
}
