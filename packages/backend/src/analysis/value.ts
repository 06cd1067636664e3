/** What is known of a scalar without running the program: the numbers that it may be, and where it may point. */

import type { Allocate, Global, Procedure, ScalarType } from "@c2pml/ir";
import { EMPTY, hull, isEmpty, isWithin, widened, ZERO, type Interval } from "./interval.ts";
import { AT_START, joined, type Offsets } from "./offsets.ts";

/** A global, a procedure, or all that one statement allocates. */
export interface MemoryObject {
  readonly id: number;
  readonly origin: Global | Procedure | Allocate;
  /** Where it is allocated. */
  readonly procedure?: Procedure;
  /** In bytes. */
  size: Interval;
}

export function allocationOf({ origin }: MemoryObject): Allocate | undefined {
  return "contents" in origin ? origin : undefined;
}

export function globalOf({ origin }: MemoryObject): Global | undefined {
  return "initial" in origin ? origin : undefined;
}

/** What `malloc` aligns to. */
const HEAP_ALIGNMENT = 16;

/** What an allocation that asks for an alignment gets. glibc rounds it up to a power of two, and to that of `malloc`. */
export function grantedAlignment({ storage }: Allocate, asked: bigint | number): number {
  return 2 ** Math.ceil(Math.log2(Math.max(Number(asked), storage === "heap" ? HEAP_ALIGNMENT : 1)));
}

/** What the addresses of all these objects are sure to be multiples of. */
export function promisedAlignment(objects: readonly MemoryObject[]): number {
  return objects.reduce((least, { origin }) => {
    if ("initial" in origin) return Math.min(least, origin.alignment ?? HEAP_ALIGNMENT);
    const isKnown = "contents" in origin && origin.alignment?.kind === "constant";
    return Math.min(least, isKnown ? grantedAlignment(origin, origin.alignment.value) : HEAP_ALIGNMENT);
  }, 2 ** 28);
}

/** It may have been left unwritten. */
export const UNWRITTEN = 1;
/** It may be an address in one run and a number other than null in another. */
export const MIXED = 2;
/** Arithmetic has lost track of its offsets. */
export const WILD = 4;
/** An address may be hidden in it so that a scan of memory would not recognize it. */
export const DISGUISED = 8;

export interface Value {
  /** For an integer, all its values. For a pointer, those that are not the address of an object. */
  readonly numbers: Interval;
  /** In the order of their ids. An integer points where the pointer that it was made from did. */
  readonly objects: readonly MemoryObject[];
  readonly offsets: Offsets;
  readonly flags: number;
}

const NO_OBJECTS: readonly MemoryObject[] = [];

export function numeric(numbers: Interval, flags = 0): Value {
  return { numbers, objects: NO_OBJECTS, offsets: AT_START, flags };
}

/** The value of something that is never computed. */
export const NOTHING = numeric(EMPTY);

export function isNothing(value: Value): boolean {
  return value.objects.length === 0 && isEmpty(value.numbers);
}

export function pointerInto(object: MemoryObject): Value {
  return { numbers: EMPTY, objects: [object], offsets: AT_START, flags: 0 };
}

/** It is `a` itself if `b` adds nothing. */
export function unionOf(a: readonly MemoryObject[], b: readonly MemoryObject[]): readonly MemoryObject[] {
  if (a === b || b.length === 0) return a;
  if (a.length === 0) return b;
  if (b.length === 1 && a.includes(b[0])) return a;
  const all = new Set([...a, ...b]);
  return all.size === a.length ? a : [...all].sort((x, y) => x.id - y.id);
}

const isNumber = (value: Value): boolean => value.objects.length === 0 && !isWithin(value.numbers, ZERO);

/** Holds both, and is `old` itself if that already does. With the type, what has grown grows by a leap. */
export function joinValues(old: Value, other: Value, widenAs?: ScalarType): Value {
  if (old === other || other === NOTHING) return old;
  const grown = hull(old.numbers, other.numbers);
  const numbers = widenAs && grown !== old.numbers ? widened(old.numbers, grown, widenAs) : grown;
  const objects = unionOf(old.objects, other.objects);
  let { offsets } = old;
  if (other.objects.length > 0)
    offsets = old.objects.length > 0 ? joined(offsets, other.offsets, !!widenAs) : other.offsets;
  const flags = old.flags | other.flags | (objects.length > 0 && (isNumber(old) || isNumber(other)) ? MIXED : 0);
  const same = numbers === old.numbers && objects === old.objects && offsets === old.offsets && flags === old.flags;
  return same ? old : { numbers, objects, offsets, flags };
}
