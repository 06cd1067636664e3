/**
 * SPIN garbles the arrow of a conditional expression in the argument of an inline: it refuses `f((a -> b : c))`, and
 * reads `f((a -> -1 : c))` as `f((a -> 1 : c))`. So such an argument is computed before the call:
 *
 *     f(c ? a : b);   ⟶   argument = c ? a : b; f(argument);
 */

import * as ir from "@c2pml/ir";
import type { Expression, Procedure } from "@c2pml/ir";
import type { Pass } from "../pass.ts";

export const inlineArguments: Pass = {
  name: "inline-arguments",
  summary: "keeps conditional expressions out of the arguments of inlines",
  run: ({ program }) => program.procedures.forEach(computeArguments),
};

export function survivesAsArgument(expression: Expression): boolean {
  return !ir.somePart(expression, ({ kind }) => kind === "select");
}

function computeArguments({ body }: Procedure): void {
  ir.rewrite(body, (call) =>
    call.kind === "call" && !call.arguments.every(survivesAsArgument)
      ? ir.code(call.site, (out) => {
          const passed = call.arguments.map((value) =>
            survivesAsArgument(value) ? value : out.keep(value, "argument"),
          );
          out.add({ ...call, arguments: passed });
        })
      : undefined,
  );
}
