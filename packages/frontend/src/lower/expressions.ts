/**
 * A C expression in; out come statements for its effects and reads, and a pure expression for its value.
 *
 *     n->count + f(x)  ⟶  t1 = n->count; t2 = f(x);  and  t1 + t2
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { VOLATILE, type Expression, type ExpressionOf } from "../syntax/tree.ts";
import { findMember } from "../types/layout.ts";
import {
  INT,
  UNSIGNED_LONG,
  VOID_POINTER,
  alignmentOf,
  compatible,
  decayed,
  isComplete,
  isVariablyModified,
  sizeExpression,
  spell,
  unqualified,
  type Type,
} from "../types/types.ts";
import { memoryAt, read, write } from "./access.ts";
import { temporaryObject } from "./aggregates.ts";
import { lowerAssignment, lowerUpdate } from "./assignments.ts";
import { lowerCall } from "./calls.ts";
import { discardConditional, discardLogical, lowerConditional, lowerTruth } from "./conditions.ts";
import { NOTHING, integerValue, refuseFloating, scratch, unsupported, valueOf } from "./context.ts";
import type { Context, Place, Value } from "./context.ts";
import { convert } from "./conversions.ts";
import { LENGTH, resolveTypeName } from "./declarators.ts";
import { lowerCompoundLiteral } from "./initialization.ts";
import { characterValue, numberValue, stringLiteral } from "./literals.ts";
import { applyBinary, applyUnary } from "./operators.ts";
import { lowerAddress, lowerDereference, lowerMember, lowerName, lowerSubscript, stringPlace } from "./places.ts";
import { lowerStatementExpression } from "./statements.ts";

export function lowerValue(cx: Context, node: Expression): Value {
  return cx.code.order.expression(() => read(cx, lowerOperand(cx, node), node.span));
}

/** The place that the expression names, or else its value. */
export function lowerOperand(cx: Context, node: Expression): Place | Value {
  const { span } = node;
  switch (node.kind) {
    case "name":
      return lowerName(cx, node);
    case "number":
      return numberValue(node.text, span);
    case "character":
      return characterValue(node.text, span);
    case "string":
      return stringPlace(cx, stringLiteral(node.parts, span), node.parts.join(" "), span);
    case "type":
      return fail(span, "expected an expression, not a type");
    case "label-address":
      return labelAddress(cx, node);
    case "unary":
      return lowerUnary(cx, node);
    case "update":
      return lowerUpdate(cx, node, true);
    case "binary":
      return lowerBinary(cx, node);
    case "logical":
      return valueOf(INT, ir.truth(lowerTruth(cx, node)));
    case "assignment":
      return lowerAssignment(cx, node);
    case "comma":
      cx.code.order.sequenced(() => discard(cx, node.left));
      return lowerValue(cx, node.right);
    case "subscript":
      return lowerSubscript(cx, node);
    case "conditional":
      return lowerConditional(cx, node);
    case "cast":
      return lowerCast(cx, node);
    case "compound-literal":
      return lowerCompoundLiteral(cx, node);
    case "call":
      return lowerCall(cx, node, true);
    case "member":
      return lowerMember(cx, node);
    case "generic":
      return lowerOperand(cx, selected(cx, node));
    case "statements":
      return cx.code.order.call(() => lowerStatementExpression(cx, node, true));
  }
}

/** Lowers an expression for its effects alone. */
export function discard(cx: Context, node: Expression): void {
  cx.code.order.expression(() => lowerEffects(cx, node));
}

function lowerEffects(cx: Context, node: Expression): void {
  switch (node.kind) {
    case "comma":
      cx.code.order.sequenced(() => discard(cx, node.left));
      return discard(cx, node.right);
    case "update":
      return void lowerUpdate(cx, node, false);
    case "call":
      return void lowerCall(cx, node, false);
    case "statements":
      return void cx.code.order.call(() => lowerStatementExpression(cx, node, false));
    case "logical":
      return discardLogical(cx, node);
    case "conditional":
      return discardConditional(cx, node);
    case "generic":
      return discard(cx, selected(cx, node));
    case "name":
      // `(void)unused;` is no access.
      if (typeOf(cx, node).qualifiers & VOLATILE) lowerValue(cx, node);
      return;
    default:
      lowerValue(cx, node);
  }
}

// An operand may be tried out before it is lowered, and what that showed is kept, or nesting would double the work.
const knownTypes = new WeakMap<Expression, Type>();
const impure = new WeakSet<Expression>();

/** The type of an expression, before arrays decay. It is evaluated only if that type depends on it. */
export function typeOf(cx: Context, node: Expression): Type {
  if (node.kind === "type") return resolveTypeName(cx, node.type);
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

function lowerBinary(cx: Context, node: ExpressionOf<"binary">): Value {
  const left = cx.code.order.operand(node)(() => lowerValue(cx, node.left));
  const right = cx.code.order.operand(node)(() => lowerValue(cx, node.right));
  return applyBinary(cx, node, left, right);
}

function lowerUnary(cx: Context, node: ExpressionOf<"unary">): Place | Value {
  const { operator, operand, span } = node;
  switch (operator) {
    case "*":
      return lowerDereference(cx, operand, span);
    case "&":
      return lowerAddress(cx, node);
    case "!":
      return valueOf(INT, ir.truth(lowerTruth(cx, node)));
    case "sizeof": {
      const type = measurable(typeOf(cx, operand), span);
      cx.measured ??= type;
      return valueOf(UNSIGNED_LONG, sizeExpression(type));
    }
    case "_Alignof":
      return integerValue(alignmentOfOperand(cx, operand), UNSIGNED_LONG);
    case "__real__":
      return refuseFloating(cx, span, typeOf(cx, operand));
    default:
      return applyUnary(cx, operator, lowerValue(cx, operand), span);
  }
}

function measurable(type: Type, span: Span): Type {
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

function lowerCast(cx: Context, { type: name, operand, span }: ExpressionOf<"cast">): Value {
  const type = resolveTypeName(cx, name);
  if (type.kind === "void") {
    discard(cx, operand);
    return NOTHING;
  }
  const value = lowerValue(cx, operand);
  const union = type.kind === "record" && type.record.union ? type.record.layout : undefined;
  const member = union?.members.find((member) => compatible(unqualified(member.type), value.type));
  if (!member) return convert(cx, value, type, span);
  const address = temporaryObject(cx, type, span);
  write(cx, memoryAt(member.type, { address, text: "(temporary)" }), value, span);
  return valueOf(type, address);
}

function selected(cx: Context, { subject, choices, span }: ExpressionOf<"generic">): Expression {
  const type = decayed(typeOf(cx, subject));
  const choice =
    choices.find((choice) => choice.type && compatible(resolveTypeName(cx, choice.type), type)) ??
    choices.find((choice) => !choice.type);
  return choice?.value ?? fail(span, `_Generic has no choice for '${spell(type)}'`);
}

/** A label's address is its number among those of the function, from 1. */
function labelAddress(cx: Context, { label, span }: ExpressionOf<"label-address">): Value {
  if (!cx.function) fail(span, "a label's address can be taken only inside its function");
  return valueOf(VOID_POINTER, ir.constant(cx.function.body.addressedLabels.indexOf(label) + 1, ir.VOID_POINTER));
}
