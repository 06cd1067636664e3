/** The choices that are made by types and constants. What is not chosen is not looked at, so it may name a builtin. */

import { fail } from "@c2pml/source";
import type { Expression, ExpressionOf } from "../syntax/tree.ts";
import { compatible, decayed, spell } from "../types/types.ts";
import type { Context } from "./context.ts";
import { integerConstant, typeOf } from "./expressions.ts";

export function selected(cx: Context, { subject, choices, span }: ExpressionOf<"generic">): Expression {
  const type = decayed(typeOf(cx, subject));
  const choice =
    choices.find((choice) => choice.type && compatible(cx.lowering.typeName(cx, choice.type), type)) ??
    choices.find((choice) => !choice.type);
  return choice?.value ?? fail(span, `_Generic has no choice for '${spell(type)}'`);
}

/** The expression that `_Generic` and `__builtin_choose_expr` come down to. */
export function chosen(cx: Context, node: Expression): Expression {
  if (node.kind === "generic") return chosen(cx, selected(cx, node));
  if (node.kind !== "call" || node.callee.kind !== "name" || node.callee.name !== "__builtin_choose_expr") return node;
  if (node.arguments.length !== 3) return node;
  const [test, then, otherwise] = node.arguments;
  return chosen(cx, integerConstant(cx, test, "the condition of __builtin_choose_expr") ? then : otherwise);
}
