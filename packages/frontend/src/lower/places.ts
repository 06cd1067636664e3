/** The expressions that name an object: variables, members, subscripts and `*`. Nothing is read here but pointers. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { hintFor } from "../hints.ts";
import { entityPlace } from "../link/references.ts";
import { describe, describeTarget } from "../syntax/describe.ts";
import { ATOMIC, type Expression, type ExpressionOf } from "../syntax/tree.ts";
import { findMember } from "../types/layout.ts";
import {
  CHAR,
  arrayOf,
  isOpaque,
  pointerTo,
  qualified,
  spell,
  type ArrayType,
  type IntegerType,
} from "../types/types.ts";
import { locate, memoryAt, read } from "./access.ts";
import { unsupported, valueOf, type Context, type MemoryPlace, type Place, type Value } from "./context.ts";
import { promoted } from "./conversions.ts";
import { lowerOperand, lowerValue } from "./expressions.ts";
import type { StringLiteral } from "./literals.ts";
import { advance, displaced } from "./operators.ts";

const FUNCTION_NAMES = new Set(["__func__", "__FUNCTION__", "__PRETTY_FUNCTION__"]);

export function lowerName(cx: Context, { name, span }: ExpressionOf<"name">): Place | Value {
  const binding = cx.scope.lookUp(name);
  if (!binding && FUNCTION_NAMES.has(name))
    return stringPlace(cx, { element: CHAR, units: [...Buffer.from(cx.function?.name ?? "")] }, name, span);
  if (!binding) fail(span, `'${name}' is not declared${hintFor(name, cx.scope.visible())}`);
  if (binding.kind === "entity" && binding.position > cx.position)
    fail(span, `'${name}' is used before it is declared`);
  if (binding.kind === "typedef") fail(span, `'${name}' is a type, not a value`);
  return binding.kind === "entity" ? entityPlace(cx, binding.entity, binding.type, span) : binding;
}

export function stringPlace(cx: Context, literal: StringLiteral, text: string, span: Span): MemoryPlace {
  const address = ir.addressOf(cx.linker.strings.globalFor(literal, span));
  return memoryAt(arrayOf(literal.element, literal.units.length + 1), { address, text });
}

export function dereference(pointer: Value, text: string, span: Span): MemoryPlace {
  if (pointer.type.kind !== "pointer") fail(span, `'${spell(pointer.type)}' is not a pointer`);
  return memoryAt(pointer.type.target, { address: pointer.expression, text });
}

/** The same pointer, in a form that checks `&a[i]` and `a + i` as strictly as `a[i]`. */
export function accessed(pointer: Expression, maybeInteger = false): Expression {
  if (pointer.kind === "cast") return { ...pointer, operand: accessed(pointer.operand, true) };
  if (pointer.kind === "unary" && pointer.operator === "&") return { ...pointer, accessed: true };
  if (pointer.kind !== "binary" || pointer.operator !== "+" || maybeInteger) return pointer;
  const { left, right, span } = pointer;
  return { kind: "unary", span, operator: "&", operand: { kind: "subscript", span, left, right }, accessed: true };
}

export function lowerDereference(cx: Context, pointer: Expression, span: Span): MemoryPlace {
  return dereference(lowerValue(cx, accessed(pointer)), describeTarget(pointer), span);
}

export function lowerAddress(cx: Context, { operand, span, accessed }: ExpressionOf<"unary">): Value {
  const place = operand.kind === "subscript" ? lowerSubscript(cx, operand, !accessed) : lowerOperand(cx, operand);
  if (place.kind === "value") fail(span, "'&' needs an object or a function");
  const type = pointerTo(place.type);
  if (place.kind === "local")
    return unsupported(cx, span, "taking a variable's address in this way is not supported", type);
  if (place.parts) fail(span, "a bit-field has no address");
  return valueOf(type, place.address);
}

export function lowerMember(cx: Context, node: ExpressionOf<"member">): MemoryPlace {
  const object = node.arrow
    ? dereference(lowerValue(cx, accessed(node.object)), "", node.span)
    : lowerOperand(cx, node.object);
  const address = object.kind === "memory" ? object.address : locate(read(cx, object, node.span)).address;
  return memberOf(cx, memoryAt(object.type, { address, text: describe(node) }), node.name, node.span);
}

/** The member's place, under the text of `whole`. */
export function memberOf(cx: Context, whole: MemoryPlace, name: string, span: Span): MemoryPlace {
  const { type } = whole;
  if (type.kind !== "record") {
    const hint = type.kind === "pointer" && type.target.kind === "record" ? "; did you mean '->'?" : "";
    fail(span, `'${spell(type)}' is not a struct or union, so it has no member '${name}'${hint}`);
  }
  const { layout } = type.record;
  if (!layout) fail(span, `'${spell(type)}' is an incomplete type`);
  const path = findMember(layout, name) ?? fail(span, `'${spell(type)}' has no member '${name}'`);
  const member = path.at(-1)!;
  const offset = path.reduce((sum, { offset }) => sum + offset, 0);
  const last = type.record.union || path[0] === layout.members.at(-1);
  return {
    kind: "memory",
    type: qualified(member.type, type.qualifiers & ~ATOMIC),
    address: displaced(whole.address, offset, cx.linker.types.of(member.type)),
    text: whole.text,
    parts: member.parts,
    open: last && member.type.kind === "array" && member.type.length === 1,
  };
}

/** Where only the address is wanted, the index may be just past the end. */
export function lowerSubscript(cx: Context, node: ExpressionOf<"subscript">, pastEnd = false): MemoryPlace {
  const { left, right, span } = node;
  const rowStart = pastEnd && left.kind === "subscript" && right.kind === "number" && right.text === "0";
  const [inLeft, inRight] = [cx.code.order.operand(node), cx.code.order.operand(node)];
  const first = inLeft(() => (rowStart ? lowerSubscript(cx, left, true) : lowerOperand(cx, left)));
  const firstValue = inLeft(() => read(cx, first, left.span));
  const second = inRight(() => lowerOperand(cx, right));
  let secondValue = inRight(() => read(cx, second, right.span));
  // The check narrows only a variable. In `s->a[--s->n]` that shows the element to be something other than `s->n`.
  if (right.kind === "update" && second.kind === "value")
    secondValue = { ...second, expression: inRight(() => cx.code.simple(second.expression, span)) };
  const [array, pointer, index] =
    firstValue.type.kind === "pointer" ? [first, firstValue, secondValue] : [second, secondValue, firstValue];
  if (pointer.type.kind !== "pointer") {
    if (isOpaque(first.type)) return memoryAt(first.type, locate(firstValue));
    fail(span, `'${spell(first.type)}' is neither an array nor a pointer`);
  }
  if (index.type.kind !== "integer") fail(span, `a subscript must be an integer, not '${spell(index.type)}'`);
  if (cx.mode === "run" && array.kind === "memory" && array.type.kind === "array" && !array.open)
    checkIndex(cx, index, array.type, array.text, span, pastEnd);
  return dereference(advance(cx, pointer, index, 1, span), describe(node), span);
}

function checkIndex(
  cx: Context,
  index: Value,
  { length }: ArrayType,
  array: string,
  span: Span,
  pastEnd: boolean,
): void {
  if (!length) return;
  const fixed = typeof length === "number";
  const known = index.expression.kind === "constant" ? index.expression.value : -1;
  if (fixed && known >= 0 && known < length) return;
  const own = promoted(index.type as IntegerType).core;
  const type = own.bits > 32 || (fixed && length < 2 ** 31) ? own : ir.LONG;
  const [value, limit] = [index.expression, fixed ? ir.constant(length, type) : length].map((side) =>
    ir.cast(side, type),
  );
  const inside = ir.binary(pastEnd ? "<=" : "<", value, limit);
  const message = `the index is outside ${array}${fixed ? `, which has ${length} element${length === 1 ? "" : "s"}` : ""}`;
  cx.code.check(
    type.signed ? ir.and(ir.binary(">=", value, ir.constant(0, type)), inside) : inside,
    "out-of-bounds",
    message,
    span,
  );
}
