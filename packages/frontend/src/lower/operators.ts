/** Arithmetic, comparisons and pointer arithmetic over values, with the checks that come before them. */

import * as ir from "@c2pml/ir";
import { fail, type Span } from "@c2pml/source";
import type { BinaryOperator } from "../syntax/tree.ts";
import { INT, LONG, isComplete, isOpaque, rangeOf, sizeExpression, spell } from "../types/types.ts";
import type { IntegerType, PointerType } from "../types/types.ts";
import { refuseOpaque, valueOf, type Context, type Value } from "./context.ts";
import { commonInteger, commonType, convert, isArithmetic, narrow, numericAddress, promoted } from "./conversions.ts";
import { compared, negated } from "./floating.ts";

interface Operation {
  readonly operator: BinaryOperator;
  readonly span: Span;
  /** Overflow is no fault here, as in an atomic addition. */
  readonly wraps?: boolean;
}

export function applyBinary(cx: Context, operation: Operation, left: Value, right: Value): Value {
  const { operator, span } = operation;
  const [a, b] = [left.type, right.type];
  if (a.kind === "integer" && b.kind === "integer") {
    const shifts = operator === "<<" || operator === ">>";
    const type = shifts ? promoted(a) : commonInteger(a, b);
    const first = narrowed(left, type);
    const second = shifts ? ir.cast(right.expression, promoted(b).core) : narrowed(right, type);
    if (ir.isComparison(operator)) return valueOf(INT, ir.binary(operator, first, second));
    checkArithmetic(cx, operation, first, second, type);
    return valueOf(type, narrow(ir.binary(operator, first, second), type));
  }
  if (isArithmetic(a) && isArithmetic(b)) return floatingBinary(cx, operation, left, right);
  const addresses = [a, b].every(({ kind }) => kind === "pointer" || kind === "integer");
  if (addresses && ir.isComparison(operator)) {
    const type = a.kind === "pointer" ? a : b;
    const [first, second] = [left, right].map((value) => ir.cast(value.expression, cx.linker.types.scalar(type)));
    return valueOf(INT, ir.binary(operator, first, second));
  }
  if (a.kind === "pointer" && b.kind === "pointer" && operator === "-") return difference(a, left, right, span);
  if (a.kind === "pointer" && b.kind === "integer" && (operator === "+" || operator === "-"))
    return advance(cx, left, right, operator === "+" ? 1 : -1, span);
  if (a.kind === "integer" && b.kind === "pointer" && operator === "+") return advance(cx, right, left, 1, span);
  return fail(span, `'${operator}' cannot take '${spell(a)}' and '${spell(b)}'`);
}

/** Only a negative value changes on its way to an unsigned bit-field type. */
function narrowed({ type: from, expression }: Value, type: IntegerType): ir.Expression {
  const converted = ir.cast(expression, type.core);
  return (from as IntegerType).core.signed && !type.core.signed ? narrow(converted, type) : converted;
}

export function applyUnary(cx: Context, operator: "+" | "-" | "~", operand: Value, span: Span): Value {
  if (!isArithmetic(operand.type)) fail(span, `'${operator}' cannot take '${spell(operand.type)}'`);
  if (operand.type.kind !== "integer") {
    if (isOpaque(operand.type)) return refuseOpaque(cx, span, operand.type);
    if (operator === "~") fail(span, `'~' cannot take '${spell(operand.type)}'`);
    return operator === "-" ? valueOf(operand.type, negated(operand.expression)) : operand;
  }
  const type = promoted(operand.type);
  const value = ir.cast(operand.expression, type.core);
  if (operator === "+") return valueOf(type, value);
  if (operator === "-") checkArithmetic(cx, { operator, span }, ir.constant(0, type.core), value, type);
  return valueOf(type, narrow(ir.unary(operator, value), type));
}

function checkArithmetic(
  cx: Context,
  operation: Operation,
  left: ir.Expression,
  right: ir.Expression,
  type: IntegerType,
): void {
  const { operator, span, wraps } = operation;
  const divides = operator === "/" || operator === "%";
  if (divides) cx.code.check(ir.truth(right), "division-by-zero", "division by zero", span);
  const overflow = divides ? undefined : cx.unit.dialect?.overflow;
  const checked = overflow ? overflow === "traps" : cx.linker.checkOverflow;
  if (!checked || cx.mode !== "run" || wraps || !type.core.signed) return;
  const message = `the result of '${operator}' does not fit in '${type.name}'`;
  cx.code.check(staysInRange(operator, left, right, type), "signed-overflow", message, span);
}

/** Tests for overflow within the operands' own width, since wider values cost the model dearly. */
export function staysInRange(
  operator: BinaryOperator,
  a: ir.Expression,
  b: ir.Expression,
  { core }: IntegerType,
): ir.Expression {
  const [min, max] = rangeOf(core).map((limit) => ir.constant(limit, core));
  const [zero, minusOne] = [0, -1].map((value) => ir.constant(value, core));
  const { binary, select, and, or } = ir;
  switch (operator) {
    case "+":
      if (a.kind === "constant" && b.kind !== "constant") [a, b] = [b, a];
      if (!core.signed) return binary("<=", a, binary("-", max, b));
      return select(binary(">", b, zero), binary("<=", a, binary("-", max, b)), binary(">=", a, binary("-", min, b)));
    case "-":
      if (!core.signed) return binary(">=", a, b);
      if (ir.isConstant(a, 0n)) return binary("!=", b, min);
      return select(binary(">", b, zero), binary(">=", a, binary("+", min, b)), binary("<=", a, binary("+", max, b)));
    case "*": {
      if (a.kind === "constant") [a, b] = [b, a];
      if (b.kind === "constant" && b.value > 0n)
        return and(binary(">=", a, binary("/", min, b)), binary("<=", a, binary("/", max, b)));
      const undone = binary("==", binary("/", binary("*", a, b), b), a);
      return or(
        binary("==", b, zero),
        core.signed ? select(binary("==", b, minusOne), binary("!=", a, min), undone) : undone,
      );
    }
    case "/":
    case "%":
      return or(binary("!=", b, minusOne), binary("!=", a, min));
    default:
      return ir.constant(1);
  }
}

function floatingBinary(cx: Context, { operator, span }: Operation, left: Value, right: Value): Value {
  const type = commonType(left.type, right.type);
  if (isOpaque(type)) return refuseOpaque(cx, span, type, ir.isComparison(operator) ? INT : type);
  const [a, b] = [left, right].map((value) => convert(cx, value, type, span).expression);
  if (ir.isComparison(operator)) return valueOf(INT, compared(operator, a, b));
  if (operator !== "+" && operator !== "-" && operator !== "*" && operator !== "/")
    fail(span, `'${operator}' cannot take '${spell(left.type)}' and '${spell(right.type)}'`);
  return valueOf(type, ir.floating(operator, [a, b], ir.arithmeticType(a.type)));
}

function strideOf({ target }: PointerType, span: Span): ir.Expression {
  if (!isComplete(target) && target.kind !== "void" && target.kind !== "function")
    fail(span, `arithmetic on a pointer to the incomplete type '${spell(target)}'`);
  return ir.cast(sizeExpression(target), ir.LONG);
}

export function advance(cx: Context, pointer: Value, index: Value, direction: 1 | -1, span: Span): Value {
  const type = pointer.type as PointerType;
  const [stride, core] = [strideOf(type, span), cx.linker.types.pointerTo(type.target)];
  // An address wraps at 64 bits, so adding `(size_t)-1` steps back.
  const wide = ir.arithmeticType(index.expression.type).bits >= 64;
  const steps = wide ? ir.cast(index.expression, ir.LONG) : index.expression;
  const address =
    stride.kind === "constant"
      ? ir.offset(pointer.expression, steps, Number(stride.value) * direction, core)
      : ir.offset(pointer.expression, ir.binary("*", ir.cast(steps, ir.LONG), stride), direction, core);
  return valueOf(type, address);
}

function difference(type: PointerType, left: Value, right: Value, span: Span): Value {
  const [a, b] = [left, right].map(({ expression }) => splitAddress(numericAddress(expression)));
  const bytes =
    a.base.kind === "global" && b.base.kind === "global" && a.base.global === b.base.global
      ? ir.constant(a.bytes - b.bytes, ir.LONG)
      : ir.binary("distance", numericAddress(left.expression), numericAddress(right.expression));
  const stride = strideOf(type, span);
  if (ir.isConstant(stride, 0n)) fail(span, "arithmetic on pointers to an empty type");
  return valueOf(LONG, ir.binary("/", bytes, stride));
}

export function splitAddress(address: ir.Expression): { base: ir.Expression; bytes: number } {
  if (address.kind !== "offset" || address.index.kind !== "constant") return { base: address, bytes: 0 };
  return { base: address.base, bytes: Number(address.index.value) * address.scale };
}

/** The address `bytes` further on, where something of `type` lies. */
export function displaced(address: ir.Expression, bytes: number, type: ir.Type): ir.Expression {
  return bytes === 0 ? address : ir.offset(address, ir.constant(bytes, ir.LONG), 1, ir.pointerTo(type));
}
