/** The bits of a floating-point value in, the number that they stand for out; and back, rounded to the nearest even. */

import type { FloatingType } from "../types.ts";

/** `digits * 2 ** exponent`. Of a NaN, that is its payload as a fraction. */
export interface Real {
  readonly kind: "finite" | "infinite" | "nan";
  readonly negative: boolean;
  readonly digits: bigint;
  readonly exponent: number;
}

/** Where the parts of a value lie. */
export interface Fields {
  readonly sign: bigint;
  /** The place of the exponent's lowest bit. */
  readonly exponentShift: number;
  /** The digit before the point, which only `long double` stores. */
  readonly one: bigint;
  readonly infinity: bigint;
  /** The bit that makes a NaN quiet. */
  readonly quiet: bigint;
  /** What the least subnormal number is 2 to the power of. */
  readonly leastExponent: number;
}

export function fieldsOf({ floating: { precision, exponentBits, storesOne } }: FloatingType): Fields {
  const exponentShift = storesOne ? precision : precision - 1;
  const [one, sign] = [1n << BigInt(precision - 1), 1n << BigInt(exponentShift + exponentBits)];
  const infinity = sign - (1n << BigInt(exponentShift)) + (storesOne ? one : 0n);
  return {
    sign,
    exponentShift,
    one,
    infinity,
    quiet: one / 2n,
    leastExponent: 3 - 2 ** (exponentBits - 1) - precision,
  };
}

export function bitLength(value: bigint): number {
  return value === 0n ? 0 : value.toString(2).length;
}

export function finite(value: bigint, exponent = 0, negative = value < 0n): Real {
  return { kind: "finite", negative, digits: value < 0n ? -value : value, exponent };
}

export function infinite(negative: boolean): Real {
  return { kind: "infinite", negative, digits: 1n, exponent: 0 };
}

/** What x86-64 makes of an invalid operation. */
export const INVALID: Real = { kind: "nan", negative: true, digits: 0n, exponent: 0 };

export function decode(bits: bigint, type: FloatingType): Real {
  const { sign, exponentShift, one, infinity, leastExponent } = fieldsOf(type);
  const [negative, magnitude, fraction] = [(bits & sign) !== 0n, bits & (sign - 1n), bits & (one - 1n)];
  if (magnitude === infinity) return infinite(negative);
  if (magnitude > infinity) return { kind: "nan", negative, digits: fraction, exponent: 1 - type.floating.precision };
  const biased = Number(magnitude >> BigInt(exponentShift));
  return finite(biased ? one | fraction : fraction, leastExponent + Math.max(biased - 1, 0), negative);
}

/** A NaN comes out quiet. */
export function encode({ kind, negative, digits, exponent }: Real, type: FloatingType): bigint {
  const { precision, storesOne } = type.floating;
  const { sign, exponentShift, one, infinity, quiet, leastExponent } = fieldsOf(type);
  const signed = (magnitude: bigint): bigint => (negative ? sign | magnitude : magnitude);
  if (kind === "nan") return signed(infinity | quiet | (digits << BigInt(exponent + precision - 1)));
  if (kind === "infinite") return signed(infinity);
  const top = exponent + bitLength(digits);
  if (digits === 0n || top < leastExponent) return signed(0n);
  let unit = Math.max(top - precision, leastExponent);
  let kept = nearest(digits, 1n, exponent - unit);
  if (kept === 2n * one) [kept, unit] = [one, unit + 1];
  const biased = kept < one ? 0n : BigInt(unit - leastExponent + 1);
  const magnitude = (biased << BigInt(exponentShift)) | (storesOne ? kept : kept & (one - 1n));
  return signed(magnitude < infinity ? magnitude : infinity);
}

/** The integer nearest to `above / below * 2 ** exponent`, and of two the even one. */
export function nearest(above: bigint, below: bigint, exponent: number): bigint {
  const [a, b] = exponent < 0 ? [above, below << BigInt(-exponent)] : [above << BigInt(exponent), below];
  const [whole, twiceRest] = [a / b, 2n * (a % b)];
  return twiceRest > b || (twiceRest === b && whole % 2n === 1n) ? whole + 1n : whole;
}

/** More digits than any type has. */
export const AMPLE = 80;

/** A number that every type rounds as it does `above / below * 2 ** exponent`: its last digit says if more would follow. */
export function quotient(above: bigint, below: bigint, exponent = 0, negative = false): Real {
  const shift = AMPLE + bitLength(below);
  const scaled = above << BigInt(shift);
  return finite((scaled / below) | BigInt(scaled % below !== 0n), exponent - shift, negative);
}

/** `digits * 10 ** exponent`. */
export function decimal(digits: bigint, exponent: number): Real {
  const power = 10n ** BigInt(Math.abs(exponent));
  return exponent < 0 ? quotient(digits, power) : finite(digits * power);
}
