/**
 * Calls, with only scalars passed. A struct argument becomes a pointer to a copy, a struct result is written through a
 * first parameter, and variadic arguments go into an object with eight bytes for each:
 *
 *     p = mid(a, b);  ⟶  t1 = a; t2 = b; mid(&t3, &t1, &t2); p = t3;
 */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { FunctionDefinition } from "../link/linker.ts";
import { procedureOf } from "../link/references.ts";
import { layOut } from "../types/layout.ts";
import { VOID_POINTER, isComplete, isOpaque, spell, unqualified } from "../types/types.ts";
import type { FunctionType } from "../types/types.ts";
import { copyOf } from "./access.ts";
import { temporaryObject } from "./aggregates.ts";
import { NOTHING, refuseOpaque, valueOf } from "./context.ts";
import type { Context, Value } from "./context.ts";
import { promoteArgument } from "./conversions.ts";
import { displaced } from "./operators.ts";
import { convertArgument } from "./transparent-unions.ts";

export function callDefinition(
  cx: Context,
  definition: FunctionDefinition,
  values: readonly Value[],
  span: Span,
): Value {
  return emitCall(cx, ir.procedureAddress(procedureOf(cx.linker, definition)), definition.type, values, span);
}

export function emitCall(
  cx: Context,
  callee: ir.Expression,
  type: FunctionType,
  values: readonly Value[],
  span: Span,
): Value {
  const passed = type.parameters.map((parameter, index) =>
    pass(cx, convertArgument(cx, values[index], parameter, span), span),
  );
  if (type.variadic) passed.push(passVariadic(cx, values.slice(passed.length), span));
  const result = unqualified(type.result);
  const call = { kind: "call", site: cx.code.site(span), callee } as const;
  if (result.kind === "record") {
    if (!isComplete(result)) fail(span, `the result has the incomplete type '${spell(result)}'`);
    const address = temporaryObject(cx, result, span);
    cx.code.emit({ ...call, arguments: [address, ...passed] });
    return valueOf(result, address);
  }
  const target = result.kind === "void" ? undefined : ir.temporary(cx.linker.types.scalar(result));
  cx.code.emit({ ...call, target, arguments: passed });
  return target ? valueOf(result, ir.variable(target)) : NOTHING;
}

function pass(cx: Context, value: Value, span: Span): ir.Expression {
  if (isOpaque(value.type)) return refuseOpaque(cx, span, value.type).expression;
  if (value.type.kind === "void") fail(span, "an argument has no value");
  if (value.type.kind !== "record") return value.expression;
  const part = value.part ?? cx.code.order.here();
  return part(() => copyOf(cx, value, span, "(argument)")).expression;
}

export const VARIADIC_SLOT = 8;

function passVariadic(cx: Context, values: readonly Value[], span: Span): ir.Expression {
  if (values.length === 0) return ir.constant(0, ir.VOID_POINTER);
  const promotedValues = values.map((value) => promoteArgument(cx, value, span));
  const passed = promotedValues.map((value) => pass(cx, value, span));
  const slots = promotedValues.map(({ type }, index) => ({
    name: `argument${index + 1}`,
    type: type.kind === "record" ? VOID_POINTER : type,
    packed: true,
    aligned: VARIADIC_SLOT,
  }));
  const layout = layOut(slots, false, 0);
  const address = temporaryObject(
    cx,
    { kind: "record", qualifiers: 0, record: { union: false, name: "arguments", layout } },
    span,
  );
  for (const [index, { offset }] of layout.members.entries())
    cx.code.store(displaced(address, offset, passed[index].type), passed[index], "(argument)", span);
  return address;
}
