/**
 * Inlines the library, whose steps belong to the line that the user wrote, and folds the arguments into it:
 *
 *     r = pthread_equal(a, b);   ⟶   r = a == b;
 */

import type { Program } from "@c2pml/ir";
import { dropUnused } from "../analysis/calls.ts";
import type { Pass } from "../pass.ts";
import { dropDeadAssignments } from "./dead-code.ts";
import { inlineLibrary, isEnteredLate } from "./expand.ts";
import { propagate } from "./propagate.ts";
import { tidy } from "./tidy.ts";

export const library: Pass = {
  name: "library",
  summary: "inlines the C library",
  run: ({ program }) => settleLibrary(program),
};

export function settleLibrary(program: Program, stays = isEnteredLate): void {
  inlineLibrary(program, stays);
  dropUnused(program);
  for (const procedure of program.procedures) {
    propagate(procedure, "temporaries");
    tidy(procedure);
    dropDeadAssignments(procedure, "temporaries");
  }
  dropUnused(program);
}
