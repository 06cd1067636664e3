/**
 * Says in the program itself which values start out unwritten, so that inlining and the analyses need not know:
 *
 *     f() { if (c) x = 1; return x; }   ⟶   f() { x = indeterminate; if (c) x = 1; return x; }
 *     p = allocate(8); p->a = 1;        ⟶   p = allocate(8), of which bytes 0 to 4 are written; p->a = 1;
 */

import {
  constant,
  mapOperands,
  rewrite,
  someStatement,
  substitute,
  type Expression,
  type Procedure,
  type Site,
  type Statement,
} from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { freshness } from "../analysis/fresh.ts";
import { liveness } from "../analysis/liveness.ts";
import type { Pass } from "../pass.ts";

export const firstValues: Pass = {
  name: "first-values",
  summary: "marks the locals that may be read before they are written",
  run({ program, config }) {
    for (const procedure of program.procedures) initializeLocals(procedure, config.checks.has("uninit"));
  },
};

export const writtenBytes: Pass = {
  name: "written-bytes",
  summary: "notes the bytes of a new object that are written before anything can read them",
  applies: ({ config }) => config.memory.ordersPublication,
  run: ({ program }) => program.procedures.forEach(noteWrittenBytes),
};

/** A local that may be read before it is assigned gets a first value. Unless `tracked`, an indeterminate one is 0. */
function initializeLocals(procedure: Procedure, tracked: boolean): void {
  const site: Site = { span: procedure.span, statement: procedure.span, origin: "entry" };
  const early = [...liveness(graphOf(procedure.body))[0]].filter((local) => !procedure.parameters.includes(local));
  const first = early.map((target): Statement => ({
    kind: "assign",
    target,
    value: { kind: "indeterminate", type: target.type },
    site,
  }));
  procedure.body = [...first, ...procedure.body];
  if (!tracked) zeroIndeterminates(procedure);
}

export function zeroIndeterminates({ body }: Procedure): void {
  const zero = (part: Expression): Expression | undefined =>
    part.kind === "indeterminate" ? constant(0, part.type) : undefined;
  rewrite(body, (statement) => mapOperands(statement, (operand) => substitute(operand, zero)));
}

/** Notes on each allocation the bytes that are always written before they can be read. They need no tracking. */
function noteWrittenBytes(procedure: Procedure): void {
  if (!someStatement(procedure.body, ({ kind }) => kind === "allocate")) return;
  const { written } = freshness(procedure);
  rewrite(procedure.body, (statement) =>
    statement.kind === "allocate" && statement.contents === "indeterminate"
      ? { ...statement, written: written.get(statement) }
      : undefined,
  );
}
