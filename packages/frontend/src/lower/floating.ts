/** C's operations on floating-point values, in terms of the few that the core has. A value is its bits. */

import * as ir from "@c2pml/ir";

const typeOf = ({ type }: ir.Expression): ir.FloatingType => type as ir.FloatingType;

/** The bits that `pick` makes of the fields of the value's type. */
export function maskFor(value: ir.Expression, pick: (fields: ir.Fields) => bigint): ir.Expression {
  return ir.constant(pick(ir.fieldsOf(typeOf(value))), value.type);
}

export function negated(value: ir.Expression): ir.Expression {
  return ir.binary(
    "^",
    value,
    maskFor(value, ({ sign }) => sign),
  );
}

export function magnitudeOf(value: ir.Expression): ir.Expression {
  return ir.binary(
    "&",
    value,
    maskFor(value, ({ sign }) => sign - 1n),
  );
}

export function isNonzero(value: ir.Expression): ir.Expression {
  return ir.truth(magnitudeOf(value));
}

/** Between two types of which one is floating. A narrow integer goes by way of the one that the processor converts. */
export function converted(value: ir.Expression, to: ir.IntegerType): ir.Expression {
  if (value.type === to) return value;
  const widened = (type: ir.IntegerType): ir.IntegerType =>
    type.bits < 32 ? ir.INT : type === ir.UNSIGNED ? ir.LONG : type;
  const operand = ir.cast(value, widened(ir.arithmeticType(value.type)));
  return ir.cast(ir.floating("convert", [operand], widened(to)), to);
}

export function compared(operator: ir.ComparisonOperator, left: ir.Expression, right: ir.Expression): ir.Expression {
  if (operator === "!=") return ir.not(compared("==", left, right));
  if (operator === ">" || operator === ">=") return compared(operator === ">" ? "<" : "<=", right, left);
  return ir.floating(operator, unwidened(left, right) ?? unwidened(right, left)?.reverse() ?? [left, right], ir.INT);
}

/** `(double)f < 0.5` is `f < 0.5f`, where the constant is the same number in both types. That spares a conversion. */
function unwidened(wide: ir.Expression, other: ir.Expression): ir.Expression[] | undefined {
  if (wide.kind !== "floating" || wide.operator !== "convert" || other.kind !== "constant") return undefined;
  if (!wide.from.floating || wide.from.bits > wide.type.bits) return undefined;
  const narrow = converted(other, wide.from);
  return ir.isSame(converted(narrow, wide.type), other) ? [wide.operands[0], narrow] : undefined;
}
