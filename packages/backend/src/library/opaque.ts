/**
 * Keeps what the analyses know of one function's numbers out of the others, so that a change to one changes the model
 * of no other. The statement is for the analyses alone, and is not lowered:
 *
 *     int f(int n) { … }   ⟶   int f(int n) { perhaps n = any; perhaps return any; … }
 */

import * as ir from "@c2pml/ir";
import type { Statement } from "@c2pml/ir";
import type { Fact, Pass } from "../pass.ts";
import { anyNumber } from "./callers.ts";

export const PRETENCES: Fact<ReadonlySet<Statement>> = { name: "the statements that only the analyses see" };

export const opaqueCalls: Pass = {
  name: "opaque-calls",
  summary: "hides from the analyses which numbers a function is given and returns",
  run(unit) {
    const pretences = new Set<Statement>();
    for (const { origin, span, parameters, result, body } of unit.program.procedures) {
      if (origin !== "user") continue;
      const [pretence] = ir.code(ir.siteAt(span), (out) =>
        out.atomic(() => {
          const number = anyNumber(out);
          out.if(out.choose(2), () => {
            for (const local of parameters) if (local.type.kind === "integer") out.assign(local, number);
          });
          if (result?.kind === "integer")
            out.if(out.choose(2), () => out.place({ kind: "return", value: ir.cast(number, result) }));
        }),
      );
      body.unshift(pretence);
      pretences.add(pretence);
    }
    unit.set(PRETENCES, pretences);
  },
};
