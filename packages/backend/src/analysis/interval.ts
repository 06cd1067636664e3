/** Intervals of mathematical integers, and what each operator does to them. */

import {
  arithmeticType,
  computeBinary,
  wrap,
  type ArithmeticOperator,
  type ComparisonOperator,
  type ScalarType,
  type ShiftOperator,
} from "@c2pml/ir";

/** Empty if `lo` is above `hi`. */
export interface Interval {
  readonly lo: bigint;
  readonly hi: bigint;
}

export const EMPTY: Interval = { lo: 1n, hi: 0n };
export const ZERO: Interval = { lo: 0n, hi: 0n };
export const TRUTH: Interval = { lo: 0n, hi: 1n };

const min = (a: bigint, b: bigint): bigint => (a < b ? a : b);
const max = (a: bigint, b: bigint): bigint => (a > b ? a : b);

export function between(lo: bigint | number, hi: bigint | number = lo): Interval {
  return { lo: BigInt(lo), hi: BigInt(hi) };
}

export function isEmpty({ lo, hi }: Interval): boolean {
  return lo > hi;
}

export function isWithin(inner: Interval, outer: Interval): boolean {
  return (inner.lo >= outer.lo && inner.hi <= outer.hi) || isEmpty(inner);
}

export function hull(a: Interval, b: Interval): Interval {
  return isWithin(b, a) ? a : isEmpty(a) ? b : { lo: min(a.lo, b.lo), hi: max(a.hi, b.hi) };
}

export function meet(a: Interval, b: Interval): Interval {
  return { lo: max(a.lo, b.lo), hi: min(a.hi, b.hi) };
}

const ranges = new Map<ScalarType, Interval>();

export function rangeOf(scalar: ScalarType): Interval {
  const type = arithmeticType(scalar);
  const known = ranges.get(type);
  if (known) return known;
  const count = 1n << BigInt(type.bits);
  const range = type.signed ? { lo: -count / 2n, hi: count / 2n - 1n } : { lo: 0n, hi: count - 1n };
  ranges.set(type, range);
  return range;
}

/** The values of `type` that have the same low bits as these. */
export function wrapped(interval: Interval, type: ScalarType): Interval {
  const range = rangeOf(type);
  if (isWithin(interval, range)) return interval;
  const lo = wrap(interval.lo, type);
  const hi = lo + interval.hi - interval.lo;
  return hi <= range.hi ? { lo, hi } : range;
}

/** The ends of Promela's types. An interval that keeps growing jumps to the next of them. */
const THRESHOLDS = [0n, 1n, 255n, 32767n, 2n ** 31n - 1n, 2n ** 32n - 1n];

export function widened(old: Interval, grown: Interval, type: ScalarType): Interval {
  if (isEmpty(old)) return grown;
  const range = rangeOf(type);
  const above = (value: bigint): bigint | undefined => THRESHOLDS.find((threshold) => threshold >= value);
  const below = grown.lo >= 0n ? (grown.lo > 0n ? -2n : -1n) : above(-grown.lo - 1n);
  return meet(range, {
    lo: grown.lo >= old.lo ? old.lo : below === undefined ? range.lo : -below - 1n,
    hi: grown.hi <= old.hi ? old.hi : (above(grown.hi) ?? range.hi),
  });
}

function corners(a: Interval, b: Interval, combine: (x: bigint, y: bigint) => bigint): Interval {
  const values = [combine(a.lo, b.lo), combine(a.lo, b.hi), combine(a.hi, b.lo), combine(a.hi, b.hi)];
  return { lo: values.reduce(min), hi: values.reduce(max) };
}

/** The least `2^n - 1` such that every value lies from `-2^n` up to it. */
function maskOver({ lo, hi }: Interval): bigint {
  const largest = max(hi, -lo - 1n);
  return largest <= 0n ? 0n : (1n << BigInt(largest.toString(2).length)) - 1n;
}

/** The exact results, before they are wrapped to their `bits`. */
export function arithmetic(
  operator: ArithmeticOperator | ShiftOperator,
  a: Interval,
  b: Interval,
  bits: number,
): Interval {
  if (isEmpty(a) || isEmpty(b)) return EMPTY;
  if (a.lo === a.hi && b.lo === b.hi) return between(computeBinary(operator, a.lo, b.lo, bits));
  switch (operator) {
    case "+":
      return { lo: a.lo + b.lo, hi: a.hi + b.hi };
    case "-":
      return { lo: a.lo - b.hi, hi: a.hi - b.lo };
    case "*":
      return corners(a, b, (x, y) => x * y);
    case "/": {
      const divisors = [
        { lo: b.lo, hi: min(b.hi, -1n) },
        { lo: max(b.lo, 1n), hi: b.hi },
      ].filter((part) => !isEmpty(part));
      return divisors.length === 0 ? ZERO : divisors.map((part) => corners(a, part, (x, y) => x / y)).reduce(hull);
    }
    case "%": {
      if (a.lo >= 0n && a.hi < b.lo) return a;
      const largest = max(max(b.hi, -b.lo) - 1n, 0n);
      return { lo: max(min(a.lo, 0n), -largest), hi: min(max(a.hi, 0n), largest) };
    }
    case "&":
      if (a.lo >= 0n || b.lo >= 0n) return { lo: 0n, hi: a.lo < 0n ? b.hi : b.lo < 0n ? a.hi : min(a.hi, b.hi) };
      return { lo: -maskOver(hull(a, b)) - 1n, hi: max(a.hi, b.hi) };
    case "|":
    case "^": {
      const mask = maskOver(hull(a, b));
      if (a.lo < 0n || b.lo < 0n) return { lo: -mask - 1n, hi: mask };
      return { lo: operator === "|" ? max(a.lo, b.lo) : 0n, hi: mask };
    }
    case "<<":
    case ">>": {
      const all = between(0, bits - 1);
      const counts = isWithin(b, all) ? b : b.lo === b.hi ? between(b.lo & all.hi) : all;
      return corners(a, counts, (x, y) => (operator === "<<" ? x << y : x >> y));
    }
  }
}

/** The part of `a` that stands in this relation to some value of `b`. */
export function satisfying(operator: ComparisonOperator, a: Interval, b: Interval): Interval {
  if (isEmpty(a) || isEmpty(b)) return EMPTY;
  switch (operator) {
    case "==":
      return meet(a, b);
    case "!=":
      if (b.lo !== b.hi) return a;
      return { lo: a.lo === b.lo ? a.lo + 1n : a.lo, hi: a.hi === b.lo ? a.hi - 1n : a.hi };
    case "<":
      return { lo: a.lo, hi: min(a.hi, b.hi - 1n) };
    case "<=":
      return { lo: a.lo, hi: min(a.hi, b.hi) };
    case ">":
      return { lo: max(a.lo, b.lo + 1n), hi: a.hi };
    case ">=":
      return { lo: max(a.lo, b.lo), hi: a.hi };
  }
}
