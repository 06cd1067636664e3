/** Says in the program itself which values start out unwritten, so that inlining and the analyses need not know. */

import {
  allStatements,
  code,
  constant,
  mapOperands,
  rewrite,
  someStatement,
  substitute,
  targetOf,
  temporary,
  variable,
  type Expression,
  type Local,
  type Procedure,
  type Statement,
} from "@c2pml/ir";
import { graphOf } from "../analysis/flow.ts";
import { freshness } from "../analysis/fresh.ts";
import { liveness } from "../analysis/liveness.ts";

/** A local that may be read before it is assigned gets a first value. Unless `tracked`, an indeterminate one is 0. */
export function initializeLocals(procedure: Procedure, tracked: boolean): void {
  const site = { span: procedure.span, statement: procedure.span, library: "entry" };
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
export function noteWrittenBytes(procedure: Procedure): void {
  if (!someStatement(procedure.body, ({ kind }) => kind === "allocate")) return;
  const { written } = freshness(procedure);
  rewrite(procedure.body, (statement) =>
    statement.kind === "allocate" && statement.contents === "indeterminate"
      ? { ...statement, written: written.get(statement) }
      : undefined,
  );
}

/** A pinned variable points to nothing once its function has returned. */
export function unpinAtReturns({ body, parameters }: Procedure): void {
  const pinned = [...new Set([...parameters, ...allStatements(body).map(targetOf)])].filter(
    (local): local is Local => !!local?.pinned,
  );
  if (pinned.length === 0) return;
  rewrite(body, (statement) => {
    if (statement.kind !== "return") return undefined;
    const result = statement.value && temporary(statement.value.type, "result");
    return code({ ...statement.site, library: "return" }, (out) => {
      if (result) out.assign(result, statement.value!);
      for (const local of pinned) out.assign(local, constant(0));
      out.add({ ...statement, value: result && variable(result) });
    });
  });
}
