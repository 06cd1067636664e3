/**
 * Rewrites nothing. C that cannot be modelled is an error if it is still there, now that dead code has gone:
 *
 *     unsupported("inline assembly");   ⟶   error: inline assembly …
 *
 * Each thing is reported once, with the calls that reach it and its other places. It runs a second time for what
 * `sections` finds once the calls are inlined.
 */

import * as ir from "@c2pml/ir";
import { diagnosticAt, DiagnosticError, placeOf, type Diagnostic, type Span } from "@c2pml/source";
import { invocationsIn } from "../analysis/calls.ts";
import type { Pass } from "../pass.ts";

interface Use {
  readonly statement: ir.Unsupported;
  readonly procedure: ir.Procedure;
}

export const unsupported: Pass = {
  name: "unsupported",
  summary: "reports the C that cannot be modelled and that a thread may reach",
  run({ program }) {
    const uses = new Map<string, Use[]>();
    const lines = new Set<string>();
    for (const procedure of program.procedures)
      ir.forEachStatement(procedure.body, (statement) => {
        if (statement.kind !== "unsupported") return;
        const { file, line } = placeOf(statement.site.span);
        const key = `${file}:${line} ${statement.missing?.name}`;
        if (!lines.has(key)) ir.remembered(uses, statement.message, () => []).push({ statement, procedure });
        lines.add(key);
      });
    if (uses.size === 0) return;
    const callers = nearestCallers(program);
    const groups = new Map<string, Diagnostic[]>();
    for (const diagnostic of [...uses.values()].map((same) => describe(same, callers)))
      ir.remembered(groups, `${diagnostic.missing?.library}`, () => []).push(diagnostic);
    throw new DiagnosticError([...groups.values()].flat());
  },
};

type Callers = Map<ir.Procedure, { readonly caller: ir.Procedure; readonly span: Span } | undefined>;

/** For each procedure, the last call or spawn on a shortest way to it. */
function nearestCallers({ entry }: ir.Program): Callers {
  const callers: Callers = new Map(entry && [[entry, undefined]]);
  for (const caller of callers.keys())
    for (const call of invocationsIn(caller))
      if (!callers.has(ir.calleeOf(call)!)) callers.set(ir.calleeOf(call)!, { caller, span: call.site.span });
  return callers;
}

function describe([{ statement, procedure }, ...others]: readonly Use[], callers: Callers): Diagnostic {
  const callChain = [];
  let link: ReturnType<Callers["get"]> = { caller: procedure, span: statement.site.span };
  for (; link; link = callers.get(link.caller))
    if (link.caller.origin === "user") callChain.unshift({ function: link.caller.name, ...placeOf(link.span) });
  return {
    ...diagnosticAt(statement.site.span, statement.message),
    ...(callChain.length > 0 && { callChain }),
    ...(others.length > 0 && { alsoAt: others.map((other) => placeOf(other.statement.site.span)) }),
    ...(statement.missing && { missing: statement.missing }),
  };
}
