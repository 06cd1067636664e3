/**
 * Finds the range of every value now that pointers are numbers, and drops the checks that those ranges settle:
 *
 *     p = 2; check(p != 0); x = node_mem[p];   ⟶   p = 2; x = node_mem[p];
 */

import { dropUnused } from "../analysis/calls.ts";
import { Values } from "../analysis/values.ts";
import type { Fact, Pass } from "../pass.ts";
import { pruneBy } from "../simplify/prune.ts";
import { COVERAGE } from "../trace/coverage.ts";

export const RANGES: Fact<Values> = {
  name: "the ranges",
  compute: ({ program }) => new Values(program, { lowered: true }),
};

export const ranges: Pass = {
  name: "ranges",
  summary: "finds the range of each value, and drops the checks that it settles",
  preserves: [RANGES],
  run(unit) {
    const [{ program }, found] = [unit, unit.get(RANGES)];
    unit.get(COVERAGE).pruning(program, () => {
      pruneBy(found, program);
      dropUnused(program);
    });
  },
};
