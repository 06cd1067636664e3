/**
 * Sets of byte offsets within an object, in the shape that indexing gives them: `&rows[i].cells[j]` is a start plus a
 * multiple of one stride plus a multiple of another.
 */

import type { Interval } from "./interval.ts";

export interface Offsets {
  readonly start: number;
  /** Each adds 0 to `count - 1` times its stride. Strides are positive and descend, and counts are above 1. */
  readonly terms: readonly { readonly stride: number; readonly count: number }[];
}

/** No object is this large, so offsets beyond it need not be told apart. */
const FAR = 2 ** 31;

export const AT_START: Offsets = { start: 0, terms: [] };

export function gcd(a: number, b: number): number {
  return b === 0 ? Math.abs(a) : gcd(b, a % b);
}

export function modulo(value: number, modulus: number): number {
  return ((value % modulus) + modulus) % modulus;
}

export function lastOffset({ start, terms }: Offsets): number {
  let last = start;
  for (const { stride, count } of terms) last += stride * (count - 1);
  return last;
}

/** What all differences between the offsets are multiples of; 0 if there is only one. */
export function strideOf({ terms }: Offsets): number {
  let common = 0;
  for (const { stride } of terms) common = gcd(common, stride);
  return common;
}

export function keyOf({ start, terms }: Offsets): string {
  let key = `${start}`;
  for (const { stride, count } of terms) key += `+${stride}x${count}`;
  return key;
}

/** `from`, `from + stride` and so on, up to `to`. */
export function progression(from: number, to: number, stride: number): Offsets {
  if (stride === 0 || to - from < stride) return { start: from, terms: AT_START.terms };
  const start = from < -FAR ? Math.min(-FAR + modulo(from + FAR, stride), to) : from;
  const count = Math.floor((Math.min(to, FAR) - start) / stride) + 1;
  return { start, terms: count > 1 ? [{ stride, count }] : [] };
}

export function multiplesOf(stride: number): Offsets {
  return progression(-FAR + modulo(FAR, stride), FAR, stride);
}

/** The offsets `index * scale`. */
export function scaled(index: Interval, scale: number): Offsets {
  const bounded = (value: bigint): number => Math.max(-FAR, Math.min(FAR, Number(value)));
  const reach = Math.ceil(FAR / Math.max(Math.abs(scale), 1));
  const ends = [index.lo, index.hi].map((end) => Math.max(-reach, Math.min(reach, bounded(end))) * scale + 0);
  return progression(Math.min(...ends), Math.max(...ends), Math.abs(scale));
}

export function added(a: Offsets, b: Offsets): Offsets {
  const start = a.start + b.start;
  if (a.terms.length === 0 || b.terms.length === 0) return { start, terms: a.terms.length > 0 ? a.terms : b.terms };
  const terms: Offsets["terms"][number][] = [];
  for (const term of [...a.terms, ...b.terms].sort((x, y) => x.stride - y.stride)) {
    const finer = terms[0];
    if (!finer || term.stride % finer.stride !== 0 || term.stride > finer.stride * finer.count) terms.unshift(term);
    else terms[0] = { stride: finer.stride, count: finer.count + (term.stride / finer.stride) * (term.count - 1) };
  }
  const sum = { start, terms };
  return terms.length > 3 ? progression(start, lastOffset(sum), strideOf(sum)) : sum;
}

export function shifted(offsets: Offsets, bytes: number): Offsets {
  return bytes === 0 ? offsets : { start: offsets.start + bytes, terms: offsets.terms };
}

/** Holds both. It is `old` itself if that already does. With `widen`, an end that moves goes all the way. */
export function joined(old: Offsets, other: Offsets, widen = false): Offsets {
  if (old === other || (old.start === other.start && keyOf(old) === keyOf(other))) return old;
  const stride = gcd(gcd(strideOf(old), strideOf(other)), old.start - other.start);
  const [last, otherLast] = [lastOffset(old), lastOffset(other)];
  const from =
    other.start >= old.start ? old.start : widen ? -2 * FAR + modulo(old.start + 2 * FAR, stride) : other.start;
  const result = progression(from, otherLast <= last ? last : widen ? FAR : otherLast, stride);
  return keyOf(result) === keyOf(old) ? old : result;
}

/** The offsets rounded down to a multiple of `alignment`. */
export function alignedDown(offsets: Offsets, alignment: number): Offsets {
  const down = (offset: number): number => offset - modulo(offset, alignment);
  const coarse = offsets.terms.filter(({ stride }) => stride % alignment === 0);
  const fine = { start: offsets.start, terms: offsets.terms.filter((term) => !coarse.includes(term)) };
  return added({ start: 0, terms: coarse }, progression(down(fine.start), down(lastOffset(fine)), alignment));
}

/** Bytes at some offsets. */
export interface Extent {
  readonly offsets: Offsets;
  readonly size: number;
}

export function keyOfExtent({ offsets, size }: Extent): string {
  return `${keyOf(offsets)}/${size}`;
}

/** Whether the two may share a byte. They cannot if they lie apart, outright or modulo one of their strides. */
export function overlaps(a: Extent, b: Extent): boolean {
  if (lastOffset(a.offsets) + a.size <= b.offsets.start || lastOffset(b.offsets) + b.size <= a.offsets.start)
    return false;
  if (a.offsets.terms.length + b.offsets.terms.length === 0) return true;
  return [...a.offsets.terms, ...b.offsets.terms].every(({ stride }) => {
    const width = ({ offsets, size }: Extent): number =>
      lastOffset({ start: size, terms: offsets.terms.filter((term) => term.stride % stride !== 0) });
    const gap = modulo(b.offsets.start - a.offsets.start, stride);
    return gap < width(a) || gap + width(b) > stride;
  });
}

/** Whether, where the two share a byte, they share all. */
export function coincides(a: Extent, b: Extent): boolean {
  const common = gcd(gcd(strideOf(a.offsets), strideOf(b.offsets)), a.offsets.start - b.offsets.start);
  return a.size === b.size && common % a.size === 0;
}

/** Those from 0 to `last`, in order. */
export function offsetsUpTo({ start, terms }: Offsets, last: number): number[] {
  const found = new Set<number>();
  const visit = (at: number, depth: number): void => {
    if (depth === terms.length) return void (at >= 0 && at <= last && found.add(at));
    const { stride, count } = terms[depth];
    const reach = lastOffset({ start: at, terms: terms.slice(depth + 1) });
    for (let step = Math.max(0, Math.ceil(-reach / stride)); step < count && at + step * stride <= last; step++)
      visit(at + step * stride, depth + 1);
  };
  const innerReach = lastOffset({ start: 0, terms: terms.slice(1) });
  if (innerReach > 4 * last + 64)
    return offsetsUpTo(progression(start, lastOffset({ start, terms }), strideOf({ start, terms })), last);
  visit(start, 0);
  return [...found].sort((x, y) => x - y);
}

/** The sparsest progression that holds all these offsets. */
export function covering(offsets: readonly number[]): Offsets {
  const [first, last] = [offsets.reduce((a, b) => Math.min(a, b)), offsets.reduce((a, b) => Math.max(a, b))];
  const stride = offsets.reduce((common, offset) => gcd(common, offset - first), 0);
  return first === last ? { start: first, terms: [] } : progression(first, last, stride);
}
