/**
 * Assignments, `++` and `--`. The place is computed once, and its load and store are separate steps unless it is atomic:
 *
 *     p->count += n;  ⟶  t = p->count; p->count = t + n;
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import { describe } from "../syntax/describe.ts";
import { CONST, type BinaryOperator, type Expression, type ExpressionOf } from "../syntax/tree.ts";
import { isAtomic, spell } from "../types/types.ts";
import { copyOf, read, write } from "./access.ts";
import { integerValue, type Binding, type Context, type Place, type Value } from "./context.ts";
import { lowerOperand, lowerValue } from "./expressions.ts";
import { applyBinary } from "./operators.ts";
import type { Part } from "./sequencing.ts";

export function assignablePlace(cx: Context, node: Expression): Place {
  const place = lowerOperand(cx, node);
  if (place.kind === "value") fail(node.span, "this cannot be assigned to");
  const { type } = place;
  if (type.kind === "array" || type.kind === "function" || type.kind === "void")
    fail(node.span, `'${describe(node)}' has the type '${spell(type)}', which cannot be assigned to`);
  if (type.qualifiers & CONST) fail(node.span, `'${describe(node)}' is read-only`);
  return place;
}

/** The usual order of the two sides is gcc's: the right one first, unless it is just a call. */
export function lowerAssignment(cx: Context, node: ExpressionOf<"assignment">): Value {
  const { operator, left, right, span } = node;
  const { code } = cx;
  const [inLeft, inRight] = [code.order.operand(node), code.order.operand(node)];
  const lowerLeft = (): Place => inLeft(() => assignablePlace(cx, left));
  const early = !operator && right.kind === "call" ? lowerLeft() : undefined;
  let value = inRight(() => lowerValue(cx, right));
  const [finding, place] = code.capture(() => early ?? lowerLeft());
  if (mayChangeMeanwhile(cx, right, value, finding)) value = inRight(() => copyOf(cx, value, span));
  code.append(finding);
  if (operator) return modify(cx, { place, inLeft, span: left.span }, operator, value, span, false);
  if (place.type.kind === "record") return write(cx, place, value, span);
  return code.order.update(inLeft).effect(() => write(cx, place, value, span));
}

/** A struct is read as it is assigned. Where it could show that this is after `finding` the place, it is read before. */
function mayChangeMeanwhile(cx: Context, node: Expression, value: Value, finding: readonly ir.Statement[]): boolean {
  if (value.type.kind !== "record" || value.text === undefined) return false;
  let whole = node;
  while (whole.kind === "member" && !whole.arrow) whole = whole.object;
  const isLocal = whole.kind === "name" && isOnStack(cx.scope.lookUp(whole.name));
  return ir.someStatement(finding, ({ kind }) => kind === "call" || (kind === "load" && !isLocal));
}

function isOnStack(binding: Binding | undefined): boolean {
  return binding?.kind === "memory" && binding.address.kind === "variable";
}

export function lowerUpdate(cx: Context, node: ExpressionOf<"update">, used: boolean): Value {
  const { operator, operand, prefix, span } = node;
  const inLeft = cx.code.order.operand(node);
  const place = inLeft(() => assignablePlace(cx, operand));
  return modify(cx, { place, inLeft, span: operand.span }, operator, integerValue(1), span, used && !prefix);
}

function modify(
  cx: Context,
  { place, inLeft, span: placeSpan }: { place: Place; inLeft: Part; span: Span },
  operator: BinaryOperator,
  operand: Value,
  span: Span,
  givesOld: boolean,
): Value {
  const wraps = isAtomic(place.type);
  const step = (): Value => {
    const { fetch, effect } = cx.code.order.update(inLeft);
    let old = fetch(() => read(cx, place, placeSpan));
    if (givesOld && place.kind === "local") old = { ...old, expression: cx.code.save(ir.variable(place.local), span) };
    const result = applyBinary(cx, { operator, span, wraps }, old, operand);
    const updated = effect(() => write(cx, place, result, span));
    return givesOld ? old : updated;
  };
  return wraps && place.kind === "memory"
    ? cx.code.atomically(span, { form: "update", order: "seq_cst" }, step)
    : step();
}
