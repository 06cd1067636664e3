/**
 * A C expression in; out come statements for its effects and reads, and a pure expression for its value.
 *
 *     n->count + f(x)  ⟶  t1 = n->count; t2 = f(x);  and  t1 + t2
 *
 * These are the ways to ask for an expression: its value, place, effects, type or constant. `forms.ts` has the cases.
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { Expression } from "../syntax/tree.ts";
import { findMember } from "../types/layout.ts";
import { alignmentOf, decayed, isComplete, isVariablyModified, spell, type Type } from "../types/types.ts";
import { read } from "./access.ts";
import { scratch, unsupported } from "./context.ts";
import type { Context, Place, Value } from "./context.ts";

export function lowerValue(cx: Context, node: Expression): Value {
  return cx.code.order.expression(() => read(cx, cx.lowering.operand(cx, node), node.span));
}

/** The place that the expression names, or else its value. */
export function lowerOperand(cx: Context, node: Expression): Place | Value {
  return cx.lowering.operand(cx, node);
}

/** Lowers an expression for its effects alone. */
export function discard(cx: Context, node: Expression): void {
  cx.code.order.expression(() => cx.lowering.effects(cx, node));
}

/** The name of the temporary that keeps the length of a variable-length array. */
export const LENGTH = "length";

// An operand may be tried out before it is lowered, and what that showed is kept, or nesting would double the work.
const knownTypes = new WeakMap<Expression, Type>();
const impure = new WeakSet<Expression>();

/** The type of an expression, before arrays decay. It is evaluated only if that type depends on it. */
export function typeOf(cx: Context, node: Expression): Type {
  if (node.kind === "type") return cx.lowering.typeName(cx, node.type);
  const known = knownTypes.get(node);
  if (known) return known;
  const inner = scratch(cx, "unevaluated", node.span);
  const { type } = lowerOperand(inner, node);
  if (!isVariablyModified(type)) knownTypes.set(node, type);
  else if (type.kind === "array") return lowerOperand(cx, node).type;
  else if (ir.someStatement(inner.code.statements, (statement) => ir.targetOf(statement)?.name === LENGTH))
    unsupported(
      cx,
      node.span,
      "the type of this cast to a variable-length array is not supported; name it in a typedef",
    );
  return type;
}

/** The value of an expression that needs no statement. */
export function pureValue(cx: Context, node: Expression): Value | undefined {
  if (impure.has(node)) return undefined;
  const inner = scratch(cx, "constant", node.span);
  const value = lowerValue(inner, node);
  if (inner.code.statements.length === 0) return value;
  impure.add(node);
  return undefined;
}

export function constantOf(value: Value | undefined): bigint | undefined {
  return value?.type.kind === "integer" && value.expression.kind === "constant" ? value.expression.value : undefined;
}

export function integerConstant(cx: Context, node: Expression, what: string): bigint {
  return constantOf(pureValue(cx, node)) ?? fail(node.span, `${what} must be an integer constant`);
}

export function measurable(type: Type, span: Span): Type {
  if (!isComplete(type) && type.kind !== "void" && type.kind !== "function")
    fail(span, `'${spell(type)}' is an incomplete type, so it has no size`);
  return type;
}

export function alignmentOfOperand(cx: Context, operand: Expression): number {
  const type = typeOf(cx, operand);
  if (operand.kind !== "member") return alignmentOf(type.kind === "array" ? type : measurable(type, operand.span));
  const outer = decayed(typeOf(cx, operand.object));
  const whole = outer.kind === "pointer" ? outer.target : outer;
  return whole.kind === "record"
    ? findMember(whole.record.layout!, operand.name)!.at(-1)!.alignment
    : alignmentOf(type);
}
