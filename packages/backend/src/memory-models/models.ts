/**
 * The models of memory by name, and the pass that writes the chosen one out, so that the passes after it know only
 * sequential consistency. Each model's folder has its whole rewrite. With store buffers:
 *
 *     x = 1;   ⟶   append(buffer[self], &x, 1);
 */

import { VALUES } from "../analysis/facts.ts";
import type { MemoryModelName } from "../options.ts";
import type { Pass } from "../pass.ts";
import { C11 } from "./c11/model.ts";
import type { MemoryModel } from "./memory-model.ts";
import { SC } from "./sc/model.ts";
import { PSO, TSO } from "./store-buffers/model.ts";

export const MEMORY_MODELS: Record<MemoryModelName, MemoryModel> = { sc: SC, tso: TSO, pso: PSO, c11: C11 };

export const memoryModel: Pass = {
  name: "memory-model",
  summary: "writes out the model of memory, such as store buffers",
  applies: ({ config }) => !!config.memory.lower,
  // A model that changes the program says so.
  preserves: [VALUES],
  run: (unit) => unit.config.memory.lower!(unit),
};
