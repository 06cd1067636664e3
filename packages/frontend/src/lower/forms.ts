/** Sends each form of expression to the code that lowers it. The small ones are lowered here. */

import * as ir from "@c2pml/ir";
import { fail } from "@c2pml/source";
import { VOLATILE, type Expression, type ExpressionOf } from "../syntax/tree.ts";
import { INT, UNSIGNED_LONG, VOID_POINTER, compatible, sizeExpression, unqualified } from "../types/types.ts";
import { memoryAt, write } from "./access.ts";
import { temporaryObject } from "./aggregates.ts";
import { lowerAssignment, lowerUpdate } from "./assignments.ts";
import { lowerCall } from "./callees.ts";
import { lowerCompoundLiteral } from "./compound-literals.ts";
import { discardConditional, discardLogical, lowerConditional, lowerTruth } from "./conditions.ts";
import { NOTHING, integerValue, unsupported, valueOf } from "./context.ts";
import type { Context, Lowering, Place, Value } from "./context.ts";
import { convert } from "./conversions.ts";
import { alignmentOfOperand, discard, lowerValue, measurable, typeOf } from "./expressions.ts";
import { characterValue, numberValue, stringLiteral } from "./literals.ts";
import { applyBinary, applyUnary } from "./operators.ts";
import { lowerAddress, lowerDereference, lowerMember, lowerName, lowerSubscript, stringPlace } from "./places.ts";
import { selected } from "./selection.ts";
import { resolveTypeName } from "./specifiers.ts";
import { lowerStatementExpression } from "./statements.ts";

export const LOWERING: Lowering = { operand: lowerOperand, effects: lowerEffects, typeName: resolveTypeName };

function lowerOperand(cx: Context, node: Expression): Place | Value {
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
      return unsupported(cx, span, "the parts of a complex number are not supported", typeOf(cx, operand));
    default:
      return applyUnary(cx, operator, lowerValue(cx, operand), span);
  }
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

/** A label's address is its number among those of the function, from 1. */
function labelAddress(cx: Context, { label, span }: ExpressionOf<"label-address">): Value {
  if (!cx.function) fail(span, "a label's address can be taken only inside its function");
  return valueOf(VOID_POINTER, ir.constant(cx.function.body.addressedLabels.indexOf(label) + 1, ir.VOID_POINTER));
}
