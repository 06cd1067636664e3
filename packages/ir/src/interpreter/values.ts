/**
 * What the interpreter computes with. Most values are plain integers. One that stems from memory never written also
 * says which of its bits are unknown, bit by bit, so that setting one bit-field of a fresh struct makes that field
 * known and leaves its neighbours unknown.
 */

import { computeBinary, computeUnary, isTruthValue } from "../build.ts";
import type { Binary, Floating, Unary } from "../expressions.ts";
import { computeFloating } from "../floating/operations.ts";
import { wrap, type ScalarType } from "../types.ts";

export type Value = bigint | Doubtful;

interface Doubtful {
  /** The value if all that was never written is 0. */
  readonly bits: bigint;
  /** A mask of the value's type, never 0. */
  readonly unknown: bigint;
}

export function bitsOf(value: Value): bigint {
  return typeof value === "bigint" ? value : value.bits;
}

export function unknownOf(value: Value): bigint {
  return typeof value === "bigint" ? 0n : value.unknown;
}

export function valueOf(bits: bigint, unknown: bigint, type: ScalarType): Value {
  const mask = unknown === 0n ? 0n : wrap(unknown, type);
  return mask === 0n ? wrap(bits, type) : { bits: wrap(bits, type), unknown: mask };
}

export function indeterminate(type: ScalarType): Value {
  return valueOf(0n, -1n, type);
}

export function convert(value: Value, type: ScalarType): Value {
  return valueOf(bitsOf(value), unknownOf(value), type);
}

/** Whether the value is other than 0, or nothing if that depends on unknown bits. */
export function truthOf(value: Value): boolean | undefined {
  if (typeof value === "bigint") return value !== 0n;
  return (value.bits & ~value.unknown) !== 0n || undefined;
}

export function applyUnary({ operator, type }: Unary, operand: Value): Value {
  const mask = unknownOf(operand);
  const unknown = operator === "!" ? BigInt(truthOf(operand) === undefined) : operator === "~" ? mask : mask | -mask;
  return valueOf(computeUnary(operator, bitsOf(operand)), unknown, type);
}

export function applyBinary(expression: Binary, left: Value, right: Value): Value {
  const { operator, type } = expression;
  const bits = computeBinary(operator, bitsOf(left), bitsOf(right), type.bits);
  if (typeof left === "bigint" && typeof right === "bigint") return wrap(bits, type);
  return valueOf(bits, unknownBits(expression, left, right), type);
}

export function applyFloating(expression: Floating, operands: readonly Value[]): Value {
  const unknown = !operands.some(unknownOf) ? 0n : isTruthValue(expression) ? 1n : -1n;
  return valueOf(computeFloating(expression, operands.map(bitsOf)), unknown, expression.type);
}

function unknownBits({ operator, type }: Binary, left: Value, right: Value): bigint {
  const either = unknownOf(left) | unknownOf(right);
  switch (operator) {
    case "&":
      return either & (bitsOf(left) | unknownOf(left)) & (bitsOf(right) | unknownOf(right));
    case "|":
      return either & (~bitsOf(left) | unknownOf(left)) & (~bitsOf(right) | unknownOf(right));
    case "^":
      return either;
    case "<<":
    case ">>":
      return typeof right === "bigint" ? computeBinary(operator, either, right, type.bits) : -1n;
    case "&&":
    case "||": {
      const first = truthOf(left);
      return BigInt(first === undefined || (first === (operator === "&&") && truthOf(right) === undefined));
    }
    case "+":
    case "-":
    case "*":
      // A carry only moves upwards.
      return either | -either;
    case "/":
    case "%":
    case "distance":
      return -1n;
    default:
      return 1n;
  }
}
