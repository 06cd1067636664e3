/**
 * A function of a library is a process, unless that would not do, and then it is inlined:
 *
 *     replace(&queue->tail, last, node);   ⟶   atomic { swapped = queue->tail == last; … }
 *
 * SPIN removes a process only after all that were started later, so those of a loop without end would pile up. The
 * address of a member or a variable would make a pointer more than the number of a slot.
 */

import * as ir from "@c2pml/ir";
import type { Call, Expression, Local, Procedure, Statement } from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { dropUnused, proceduresReaching } from "../analysis/calls.ts";
import { repetitions } from "../analysis/loops.ts";
import type { Pass } from "../pass.ts";
import { inlineCalls } from "../simplify/expand.ts";
import { isOutside } from "./parts.ts";
import { keyOf } from "./types.ts";

export const neededInlining: Pass = {
  name: "needed-inlining",
  summary: "inlines the calls that cannot be processes",
  run({ program }) {
    const isBound = (part: Statement): boolean =>
      part.kind === "section" || (part.kind === "exit" && part.scope === "thread");
    const bound = proceduresReaching(program, isBound);
    const excess = inlineCalls(program, (caller) => {
      if (isOutside(caller)) return () => "never";
      const all = ir.allStatements(caller.body);
      const atomic = new Set(all.flatMap((step) => (step.kind === "atomic" ? ir.allStatements(step.body) : [])));
      const variables = new Set(
        all.flatMap((made) => (made.kind === "allocate" && made.storage === "stack" ? made.target : [])),
      );
      const hasSection = all.some(({ kind }) => kind === "section");
      const rounds = repetitions(caller.body);
      return (call) => {
        const callee = ir.calleeOf(call)!;
        if (hasSection || atomic.has(call) || (rounds.get(call) ?? Infinity) === Infinity) return "always";
        if (callee.origin !== "user" || bound.has(callee) || wrapsMalloc(callee)) return "once";
        return passesPlace(call, callee, variables) ? "if-small" : "never";
      };
    });
    if (excess) fail(excess.site.span, "the library is too large to model once its calls are inlined");
    dropUnused(program);
  },
};

/** What it allocates has a type only in its callers. */
function wrapsMalloc({ result, body }: Procedure): boolean {
  const isUntyped = result?.kind === "pointer" && result.target.kind === "void";
  return isUntyped && ir.someStatement(body, (made) => made.kind === "allocate" && made.storage === "heap");
}

function passesPlace(call: Call, { parameters }: Procedure, variables: ReadonlySet<Local>): boolean {
  const isPlace = (value: Expression, at: number): boolean =>
    value.kind === "offset" ||
    value.kind === "global" ||
    (value.kind === "variable" && (variables.has(value.local) || keyOf(value.type) !== keyOf(parameters[at].type)));
  return call.arguments.some(isPlace);
}
