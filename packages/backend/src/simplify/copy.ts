/**
 * Copies what the entry can lead to, since passes change the program in place and the source has to serve again: for a
 * larger model, and for the replay. Each statement that a replay must recognize notes the one that it was copied from.
 *
 *     main() { f(); }  f() {…}  unused() {…}   ⟶   main() { f(); }  f() {…}
 */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import type { Pass } from "../pass.ts";
import { Coverage, COVERAGE } from "../trace/coverage.ts";
import { noteSource } from "../trace/cues.ts";

export const copy: Pass = {
  name: "copy",
  summary: "copies what the entry can lead to",
  run(unit) {
    const { source, config } = unit;
    if (!source.entry) fail(undefined, "there is no function 'main'; to test a library, name the calls with --harness");
    unit.program = ir.copyProgram({ ...source, conditions: config.formula ? source.conditions : [] }, noteSource);
    unit.set(COVERAGE, new Coverage(source));
  },
};
