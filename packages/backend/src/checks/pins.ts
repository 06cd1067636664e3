/**
 * For `--check leaks`: a variable of the user's holds on to what it points to until its function returns, even if nothing
 * reads it again. It is *pinned*, so that no pass drops it, and cleared on the way out:
 *
 *     p = malloc(4); return 0;   ⟶   p = malloc(4); result = 0; p = NULL; return result;
 */

import * as ir from "@c2pml/ir";
import {
  allStatements,
  code,
  constant,
  rewrite,
  targetOf,
  temporary,
  variable,
  type Local,
  type Procedure,
} from "@c2pml/ir";
import type { Pass } from "../pass.ts";

export const pins: Pass = {
  name: "pins",
  summary: "keeps the user's pointers alive until their function returns",
  applies: ({ config }) => config.checks.has("leaks"),
  run({ program }) {
    for (const procedure of program.procedures.filter(({ origin }) => origin === "user")) {
      pin(procedure);
      unpinAtReturns(procedure);
    }
  },
};

/** The pointer to a variable in memory is no variable of the user's: the object itself holds on to what it points to. */
function pin(procedure: Procedure): void {
  const frames = new Set(
    ir
      .allStatements(procedure.body)
      .map((part) => (part.kind === "allocate" && part.storage === "stack" ? part.target : undefined)),
  );
  const local = ir.renaming((original) => ({
    pinned: !original.temporary && ir.sizeOf(original.type) >= 8 && !frames.has(original),
  }));
  procedure.parameters = procedure.parameters.map(local);
  procedure.body = ir.copyBody(procedure.body, { local });
}

/** A pinned variable points to nothing once its function has returned. */
function unpinAtReturns({ body, parameters }: Procedure): void {
  const pinned = [...new Set([...parameters, ...allStatements(body).map(targetOf)])].filter(
    (local): local is Local => !!local?.pinned,
  );
  if (pinned.length === 0) return;
  rewrite(body, (statement) => {
    if (statement.kind !== "return") return undefined;
    const result = statement.value && temporary(statement.value.type, "result");
    return code({ ...statement.site, origin: "return" }, (out) => {
      if (result) out.assign(result, statement.value!);
      for (const local of pinned) out.assign(local, constant(0));
      out.add({ ...statement, value: result && variable(result) });
    });
  });
}
