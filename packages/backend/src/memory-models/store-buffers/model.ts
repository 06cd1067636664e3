/** Total store order, with a buffer for each thread, and partial store order, with one for each thread and place. */

import { VALUES } from "../../analysis/facts.ts";
import { boundOf } from "../../bounds.ts";
import { REDUCTIONS, type ReductionName } from "../../options.ts";
import { pruneBy } from "../../simplify/prune.ts";
import { MOVERS } from "../../steps/movers.ts";
import { THREADS } from "../../threads/threads.ts";
import { DRAINS_AT_RETURNS, type MemoryModel } from "../memory-model.ts";
import { bufferStores } from "./lower.ts";
import { StoreBuffers } from "./replay.ts";

/** A load may be answered from a buffer, and a round that stores nothing may still drain one. */
const BUFFERED = REDUCTIONS.filter((name) => name !== "retries" && name !== "rereads");

export const TSO = withBuffers("tso", BUFFERED);

/** A reader may get to an object before the stores that filled it, so those are not safe for being unpublished. */
export const PSO = withBuffers(
  "pso",
  BUFFERED.filter((name) => name !== "unpublished"),
);

function withBuffers(model: "tso" | "pso", allows: readonly ReductionName[]): MemoryModel {
  return {
    allows,
    isWeak: true,
    ambient: ["flush_"],
    ordersPublication: model === "tso",
    lower(unit) {
      const { program, config } = unit;
      const options = { model, depth: boundOf(config, "store buffer", 2, 16), everyStore: !!config.formula };
      const { changed, drainsAtReturns } = bufferStores(
        program,
        unit.get(VALUES),
        unit.get(MOVERS),
        unit.get(THREADS),
        options,
      );
      unit.set(DRAINS_AT_RETURNS, drainsAtReturns);
      if (!changed) return;
      unit.forgetAnalyses();
      pruneBy(unit.get(VALUES), program);
    },
    replay: (host) => new StoreBuffers(model, host),
  };
}
