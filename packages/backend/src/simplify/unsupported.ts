/**
 * Rewrites nothing. C that cannot be modelled is an error if it is still there, now that dead code has gone:
 *
 *     unsupported("inline assembly");   ⟶   error: inline assembly …
 *
 * It runs a second time for what `sections` finds once the calls are inlined.
 */

import * as ir from "@c2pml/ir";
import { diagnosticAt, DiagnosticError } from "@c2pml/source";
import type { Pass } from "../pass.ts";

const MOST_ERRORS = 10;

export const unsupported: Pass = {
  name: "unsupported",
  summary: "reports the C that cannot be modelled and that a thread may reach",
  run({ program }) {
    const found = program.procedures
      .flatMap(({ body }) => ir.allStatements(body))
      .filter((statement) => statement.kind === "unsupported");
    const diagnostics = found.map(({ site, message }) => diagnosticAt(site.span, message));
    const distinct = new Map(diagnostics.map((diagnostic) => [`${diagnostic.file}:${diagnostic.line}`, diagnostic]));
    if (distinct.size > 0) throw new DiagnosticError([...distinct.values()].slice(0, MOST_ERRORS));
  },
};
