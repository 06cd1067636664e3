/**
 * SPIN garbles the arrow of a conditional expression in the argument of an inline: it refuses `f((a -> b : c))`, and
 * reads `f((a -> -1 : c))` as `f((a -> 1 : c))`. So such an argument is computed before the call.
 */

import * as ir from "@c2pml/ir";
import type { Expression, Procedure } from "@c2pml/ir";

export function survivesAsArgument(expression: Expression): boolean {
  return !ir.somePart(expression, ({ kind }) => kind === "select");
}

export function computeArguments({ body }: Procedure): void {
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
