/** C's conversions, made explicit. What gcc only warns about, such as an integer given for a pointer, is allowed. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import {
  BOOL,
  DOUBLE,
  FLOAT,
  INT,
  INTEGERS,
  UNSIGNED,
  isOpaque,
  isScalar,
  sizeOf,
  spell,
  unqualified,
  type IntegerType,
  type Type,
} from "../types/types.ts";
import { NOTHING, refuseOpaque, valueOf, type Context, type Value } from "./context.ts";
import { converted, isNonzero } from "./floating.ts";

export function convert(cx: Context, value: Value, to: Type, span: Span): Value {
  const [from, type] = [value.type, unqualified(to)];
  if (from === type) return value;
  if (type.kind === "void") return NOTHING;
  if (from.kind === "record" && type.kind === "record" && cx.linker.types.of(from) === cx.linker.types.of(type))
    return { ...value, type };
  if (!isScalar(from) || !isScalar(type) || [from.kind, type.kind].sort().join() === "floating,pointer")
    fail(span, `cannot convert '${spell(from)}' to '${spell(type)}'`);
  if (isOpaque(type) || isOpaque(from)) return toOrFromOpaque(cx, value, type, span);
  if (type.kind === "pointer") return toPointer(cx, value, type);
  if (type.core === ir.BOOL) return valueOf(type, ir.cast(ir.truth(condition(cx, value, span)), ir.BOOL));
  const number = numericAddress(value.expression);
  const keepsBits = from.kind !== "floating" && type.kind !== "floating";
  return valueOf(type, keepsBits ? ir.cast(number, type.core) : converted(number, type.core!));
}

function toPointer(cx: Context, value: Value, type: Type & { kind: "pointer" }): Value {
  const { expression } = value;
  const result = valueOf(type, ir.cast(expression, cx.linker.types.scalar(type)));
  const { target } = type;
  if (target.kind === "void" && value.type.kind !== "pointer") return result;
  const block = cx.code.untypedBlocks.get(expression);
  if (value.type.kind === "pointer" && !block && !cx.unit.library)
    cx.linker.padding.noteConversion(pointeeOf(value), target);
  const raw = target.kind === "void" || (target.kind === "integer" && sizeOf(target) === 1);
  if (block && target.kind !== "void" && (!raw || block.type === ir.VOID)) {
    block.type = cx.linker.types.of(target);
    cx.code.untypedBlocks.delete(expression);
  }
  return raw ? { ...result, pointee: pointeeOf(value) } : result;
}

/** What a pointer points to, as far as its casts tell. */
export function pointeeOf({ type, pointee }: Value): Type | undefined {
  return pointee ?? (type.kind === "pointer" && type.target.kind !== "void" ? type.target : undefined);
}

/** Folds `&((T *)0)->member`, the old way to write `offsetof`. */
export function numericAddress(pointer: ir.Expression): ir.Expression {
  if (pointer.kind !== "offset") return pointer;
  const base = numericAddress(pointer.base);
  if (base === pointer.base && base.kind !== "constant") return pointer;
  const bytes = ir.binary("*", ir.cast(pointer.index, ir.LONG), ir.constant(pointer.scale, ir.LONG));
  return ir.cast(ir.binary("+", ir.cast(base, ir.LONG), bytes), pointer.type);
}

/** Only 0 can be had in an opaque type, so that `{0}` initializes anything. */
function toOrFromOpaque(cx: Context, { type: from, expression }: Value, type: Type, span: Span): Value {
  if (isOpaque(type) && ir.isConstant(expression, 0n)) return valueOf(type, ir.constant(0));
  return refuseOpaque(cx, span, isOpaque(type) ? type : from, type);
}

/** A scalar that is zero if the value is. */
export function condition(cx: Context, value: Value, span: Span): ir.Expression {
  if (!isScalar(value.type)) fail(span, `'${spell(value.type)}' is neither true nor false`);
  if (value.type.kind !== "floating") return value.expression;
  return value.type.core ? isNonzero(value.expression) : refuseOpaque(cx, span, value.type, INT).expression;
}

export function precisionOf(type: IntegerType): number {
  return type.width ?? type.core.bits;
}

/** A bit-field wider than `int` keeps its own width, as in gcc. */
export function promoted(type: IntegerType): IntegerType {
  const precision = precisionOf(type);
  if (precision < 32) return INT;
  if (precision === 32) return type.core.signed ? INT : UNSIGNED;
  return precision === type.core.bits ? INTEGERS.find(({ name }) => name === type.name)! : type;
}

export function promote(cx: Context, value: Value, span: Span): Value {
  return value.type.kind === "integer" ? convert(cx, value, promoted(value.type), span) : value;
}

/** The promotions of an argument that has no parameter to give it a type. */
export function promoteArgument(cx: Context, value: Value, span: Span): Value {
  const isFloat = value.type.kind === "floating" && value.type.core === FLOAT.core;
  return isFloat ? convert(cx, value, DOUBLE, span) : promote(cx, value, span);
}

/** The usual arithmetic conversions. */
export function commonInteger(first: IntegerType, second: IntegerType): IntegerType {
  const [left, right] = [promoted(first), promoted(second)];
  if (precisionOf(left) !== precisionOf(right)) return precisionOf(left) > precisionOf(right) ? left : right;
  const higher = left.rank >= right.rank ? left : right;
  if (!higher.core.signed || (left.core.signed && right.core.signed)) return higher;
  return { ...INTEGERS.find(({ rank, core }) => rank === higher.rank && !core.signed)!, width: higher.width };
}

/** Of two arithmetic types. */
export function commonType(left: Type, right: Type): Type {
  if (left.kind === "integer" && right.kind === "integer") return commonInteger(left, right);
  if (left.kind !== right.kind) return left.kind === "floating" ? left : right;
  if (isOpaque(left) !== isOpaque(right)) return isOpaque(left) ? left : right;
  return sizeOf(left) >= sizeOf(right) ? left : right;
}

export function isArithmetic(type: Type): boolean {
  return type.kind === "integer" || type.kind === "floating";
}

/** Keeps as many low bits as a bit-field of the type has. */
export function narrow(value: ir.Expression, type: IntegerType): ir.Expression {
  if (precisionOf(type) >= type.core.bits || type.core === BOOL.core) return value;
  const mask = ir.constant((1n << BigInt(type.width!)) - 1n, type.core);
  return signExtend(ir.binary("&", value, mask), type);
}

/** `bits` has the core type of `type`, and zeros above its width. */
export function signExtend(bits: ir.Expression, type: IntegerType): ir.Expression {
  if (!type.core.signed || precisionOf(type) >= type.core.bits) return bits;
  const sign = ir.constant(1n << BigInt(type.width! - 1), type.core);
  return ir.binary("-", ir.binary("^", bits, sign), sign);
}

export function isNullConstant({ type, expression }: Value): boolean {
  const fit = type.kind === "integer" || (type.kind === "pointer" && type.target.kind === "void");
  return fit && ir.isConstant(expression, 0n);
}
