/**
 * Simplifies each procedure by itself, until no more of its stack objects can become locals:
 *
 *     out = allocate(4); p = out; *p = 1; t = *out; x = t; free(out);   ⟶   x = 1;
 *
 * It is made of propagate.ts, promote.ts, dead-code.ts and tidy.ts, which say why each is sound. Without `propagation`
 * only temporaries are replaced and dropped.
 */

import type { Procedure } from "@c2pml/ir";
import type { Config } from "../config.ts";
import type { Pass } from "../pass.ts";
import { dropDeadAssignments, skipTemporaries } from "./dead-code.ts";
import { promote, PROMOTION } from "./promote.ts";
import { localsToFold, propagate, PROPAGATION } from "./propagate.ts";
import { tidy } from "./tidy.ts";
import { zeroIndeterminates } from "./unwritten.ts";

export const simplify: Pass = {
  name: "simplify",
  summary: "propagates values, promotes stack objects and drops dead code",
  reductions: [PROPAGATION, PROMOTION],
  run({ program, config }) {
    for (const procedure of program.procedures) simplifyProcedure(procedure, config);
  },
};

export function simplifyProcedure(procedure: Procedure, config: Config): void {
  const which = localsToFold(config);
  do {
    skipTemporaries(procedure);
    propagate(procedure, which);
    tidy(procedure);
    dropDeadAssignments(procedure, which);
  } while (config.uses(PROMOTION) && promote(procedure, config.checks.has("leaks")));
  if (!config.checks.has("uninit")) zeroIndeterminates(procedure);
}
