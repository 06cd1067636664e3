/**
 * What each floating-point operation gives: the exact result, rounded once. Constants are folded so, and the interpreter
 * computes so. A NaN among the operands is the result, and of two the first.
 */

import type { Floating, Inexact, Integral } from "../expressions.ts";
import { DOUBLE, isFloating, type IntegerType } from "../types.ts";
import {
  AMPLE,
  bitLength,
  decode,
  encode,
  finite,
  infinite,
  INVALID,
  nearest,
  quotient,
  type Real,
} from "./numbers.ts";

const isZero = ({ digits, kind }: Real): boolean => kind === "finite" && digits === 0n;
const isInfinite = ({ kind }: Real): boolean => kind === "infinite";

/** The number in units of `2 ** exponent`, cut toward 0. */
function inUnits({ negative, digits, exponent: own }: Real, exponent: number): bigint {
  const magnitude = digits << BigInt(own - exponent);
  return negative ? -magnitude : magnitude;
}

function sum(a: Real, b: Real): Real {
  if (isInfinite(a)) return isInfinite(b) && a.negative !== b.negative ? INVALID : a;
  if (isInfinite(b)) return b;
  const exponent = Math.min(a.exponent, b.exponent);
  const total = inUnits(a, exponent) + inUnits(b, exponent);
  return finite(total, exponent, total === 0n ? a.negative && b.negative : total < 0n);
}

function product(a: Real, b: Real): Real {
  const negative = a.negative !== b.negative;
  if (isInfinite(a) || isInfinite(b)) return isZero(a) || isZero(b) ? INVALID : infinite(negative);
  return finite(a.digits * b.digits, a.exponent + b.exponent, negative);
}

function ratio(a: Real, b: Real): Real {
  const negative = a.negative !== b.negative;
  if ((isInfinite(a) && isInfinite(b)) || (isZero(a) && isZero(b))) return INVALID;
  if (isInfinite(a) || isZero(b)) return infinite(negative);
  return isInfinite(b) ? finite(0n, 0, negative) : quotient(a.digits, b.digits, a.exponent - b.exponent, negative);
}

function remainder(a: Real, b: Real): Real {
  if (isInfinite(a) || isZero(b)) return INVALID;
  if (isInfinite(b)) return a;
  const exponent = Math.min(a.exponent, b.exponent);
  return finite(inUnits(a, exponent) % inUnits(b, exponent), exponent, a.negative);
}

function root(a: Real): Real {
  if (isZero(a)) return a;
  if (a.negative) return INVALID;
  if (isInfinite(a)) return a;
  const exponent = Math.floor(a.exponent / 2) - AMPLE;
  const square = inUnits(a, 2 * exponent);
  let digits = 0n;
  for (let bit = 1n << BigInt(bitLength(square) >> 1); bit > 0n; bit >>= 1n)
    if ((digits | bit) ** 2n <= square) digits |= bit;
  return finite(digits | BigInt(digits ** 2n !== square), exponent);
}

function integral(operator: Integral, a: Real): Real {
  const { negative, digits, exponent } = a;
  if (exponent >= 0) return a;
  const unit = 1n << BigInt(-exponent);
  const away = (unit - 1n + digits) / unit;
  const whole = {
    trunc: digits / unit,
    floor: negative ? away : digits / unit,
    ceil: negative ? digits / unit : away,
    round: (digits + unit / 2n) / unit,
    rint: nearest(digits, unit, 0),
  };
  return finite(whole[operator], 0, negative);
}

/** C leaves a number that does not fit undefined. It gives what gcc's code for x86-64 does. */
function truncated(a: Real, { bits, signed }: IntegerType): bigint {
  const half = 1n << BigInt(bits - 1);
  const whole = a.kind === "finite" ? inUnits(a, 0) : (a.negative || a.kind === "nan" ? -4n : 4n) * half;
  if (whole >= 2n * half && !signed) return 0n;
  return whole < -half || (whole >= half && signed) ? half : whole;
}

/** Below 0, 0 or above 0, as `a` is to `b`. It is NaN if either is. */
function order(a: Real, b: Real): number {
  if (a.kind === "nan" || b.kind === "nan") return NaN;
  const difference = sum(a, { ...b, negative: !b.negative });
  return difference.kind === "nan" || isZero(difference) ? 0 : difference.negative ? -1 : 1;
}

const ESTIMATES: Readonly<Record<Inexact, (a: number, b: number) => number>> = {
  ...{ sin: Math.sin, cos: Math.cos, tan: Math.tan, asin: Math.asin, acos: Math.acos, atan: Math.atan },
  ...{ sinh: Math.sinh, cosh: Math.cosh, tanh: Math.tanh, atan2: Math.atan2, cbrt: Math.cbrt, hypot: Math.hypot },
  ...{ exp: Math.exp, expm1: Math.expm1, log: Math.log, log2: Math.log2, log10: Math.log10, log1p: Math.log1p },
  exp2: (a) => 2 ** a,
  pow: (a, b) => (a === 1 || (a === -1 && Math.abs(b) === Infinity) ? 1 : a ** b),
};

export function isInexact(operator: string): operator is Inexact {
  return Object.hasOwn(ESTIMATES, operator);
}

function estimate(operator: Inexact, operands: readonly Real[]): Real {
  const bits = new BigUint64Array(operands.map((operand) => encode(operand, DOUBLE)));
  const numbers = new Float64Array(bits.buffer);
  numbers[0] = ESTIMATES[operator](...([...numbers] as [number, number]));
  return decode(bits[0], DOUBLE);
}

/** The result, before it is wrapped to its type. */
export function computeFloating(
  { operator, from, type }: Pick<Floating, "operator" | "from" | "type">,
  values: readonly bigint[],
): bigint {
  const operands = values
    .slice(0, operator === "ldexp" ? 1 : 2)
    .map((bits) => (isFloating(from) ? decode(bits, from) : finite(bits)));
  const [a, b] = operands;
  if (operator === "==") return BigInt(order(a, b) === 0);
  if (operator === "<") return BigInt(order(a, b) < 0);
  if (operator === "<=") return BigInt(order(a, b) <= 0);
  if (!isFloating(type)) return truncated(a, type);
  const rounded = (real: Real): bigint => encode(real, type);
  if (isInexact(operator)) return rounded(estimate(operator, operands));
  const nan = operands.find(({ kind }) => kind === "nan");
  if (nan) return rounded(nan);
  switch (operator) {
    case "convert":
      return rounded(a);
    case "+":
      return rounded(sum(a, b));
    case "-":
      return rounded(sum(a, { ...b, negative: !b.negative }));
    case "*":
      return rounded(product(a, b));
    case "/":
      return rounded(ratio(a, b));
    case "fmod":
      return rounded(remainder(a, b));
    case "sqrt":
      return rounded(root(a));
    case "ldexp":
      return rounded({ ...a, exponent: a.exponent + Number(values[1]) });
    default:
      return rounded(integral(operator, a));
  }
}
