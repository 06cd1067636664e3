/** The validator finds nothing after any pass, on any fixture or harness. */

import { DiagnosticError } from "@c2pml/source";
import { expect, test } from "vitest";
import { validating } from "../packages/backend/src/invariants.ts";
import { runPipeline } from "../packages/backend/src/pipeline.ts";
import { RUNS, subjectFor, VARIED, type Run } from "./support/subjects.ts";

/** One run of each file: as it is, or under one of the variants, in rotation. */
function oneOfEach(): Run[] {
  return [...new Set(RUNS.map(({ sources }) => sources[0]))].map((file, index) => {
    const runs = VARIED.filter(({ sources }) => sources[0] === file);
    return runs[index % runs.length];
  });
}

function validate(run: Run): void {
  try {
    const { program, options } = subjectFor(run);
    runPipeline(program, options, validating());
  } catch (error) {
    // A variant may ask for what a program cannot be modelled with.
    if (!(error instanceof DiagnosticError) || RUNS.includes(run)) throw error;
  }
}

test.each((process.env.C2PML_ALL_CASES ? VARIED : oneOfEach()).map((run) => [run.title, run] as const))(
  "%s keeps the invariants of each level",
  (_, run) => expect(() => validate(run)).not.toThrow(),
);
