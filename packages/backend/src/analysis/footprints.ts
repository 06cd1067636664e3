/** The bytes that an access may touch. */

import { remembered, sizeOf, type Expression, type Global, type MemoryAccess, type ScalarType } from "@c2pml/ir";
import type { Environment, Evaluator } from "./evaluate.ts";
import { fittingLeaves, leavesOf, rowOf, type Leaf } from "./leaves.ts";
import { multiplesOf, shifted, type Extent } from "./offsets.ts";
import { pointerInto, WILD, type MemoryObject, type Value } from "./value.ts";

/** An address taken apart: `base + constant + Σ index * scale`. */
export interface Address {
  readonly base: Expression;
  readonly constant: number;
  readonly terms: readonly { readonly index: Expression; readonly scale: number }[];
}

const NO_TERMS: Address["terms"] = [];

export function dissect(address: Expression): Address {
  if (address.kind !== "offset") return { base: address, constant: 0, terms: NO_TERMS };
  const { base, constant, terms } = dissect(address.base);
  const { index, scale } = address;
  if (index.kind !== "constant" || Math.abs(Number(index.value)) > 2 ** 31)
    return { base, constant, terms: [...terms, { index, scale }] };
  return { base, constant: constant + Number(index.value) * scale, terms };
}

/** The type of what an access moves. */
export function accessedType(access: Exclude<MemoryAccess, { kind: "probe" }>): ScalarType {
  if (access.kind === "load" || access.kind === "await") return access.target.type;
  return access.kind === "store" ? access.value.type : access.owner.type;
}

export function accessSize(access: MemoryAccess): number {
  return access.kind === "probe" ? access.size : sizeOf(accessedType(access));
}

/** The bytes that an access may touch, and what is known of the base of its address. */
export interface Footprint extends Extent {
  readonly objects: readonly MemoryObject[];
  readonly base: Value;
  /** For some objects, the members that the access is taken to be to. The model checks that it is. */
  readonly members?: ReadonlyMap<MemoryObject, readonly Extent[]>;
}

export function extentsIn(object: MemoryObject, footprint: Footprint): readonly Extent[] {
  return footprint.members?.get(object) ?? [footprint];
}

const isCode = ({ origin }: MemoryObject): boolean => "body" in origin;

export class Footprints {
  private readonly leaves = new Map<string, readonly Leaf[] | undefined>();

  /** `doubt` is as in `ValueOptions`. */
  constructor(
    private readonly evaluator: Evaluator,
    private readonly objectOf: (global: Global) => MemoryObject,
    private readonly doubt: number,
  ) {}

  of(access: MemoryAccess, known: Environment): Footprint {
    const size = accessSize(access);
    const { base: root, constant, terms } = dissect(access.address);
    let base = root.kind === "cell" ? pointerInto(this.objectOf(root.global)) : this.evaluator.evaluate(root, known);
    if (base.flags & WILD) {
      const whole = root.type.kind === "pointer" && root.type.target.kind === "record" ? root.type.target.size : 0;
      base = { ...base, offsets: multiplesOf([whole || size, Math.min(size, 8), 1][this.doubt]) };
    }
    let moved = base;
    for (const { index, scale } of terms) moved = this.evaluator.moved(moved, index, scale, known);
    const objects = moved.objects.some(isCode) ? moved.objects.filter((object) => !isCode(object)) : moved.objects;
    const footprint = { base, objects, offsets: shifted(moved.offsets, constant), size, members: undefined };
    // The library copies structs byte by byte.
    const mayGuess = this.doubt === 0 && moved.offsets.terms.length > 0 && !(size === 1 && access.site.origin);
    return mayGuess ? { ...footprint, members: this.membersAt(access, footprint) } : footprint;
  }

  /** Without this, the pointers of an intrusive list would seem to lead into the middle of each other. */
  private membersAt(access: MemoryAccess, footprint: Footprint): Footprint["members"] {
    const isPointer = access.kind !== "probe" && accessedType(access).kind === "pointer";
    const guesses = footprint.objects.flatMap((object) => {
      const leaves = this.leavesOf(object);
      const fitting = leaves && fittingLeaves(leaves, footprint, isPointer);
      return fitting ? [[object, fitting] as const] : [];
    });
    const fitsSomewhere =
      guesses.length < footprint.objects.length || guesses.some(([, fitting]) => fitting.length > 0);
    return guesses.length > 0 && fitsSomewhere ? new Map(guesses) : undefined;
  }

  private leavesOf({ id, origin, size }: MemoryObject): readonly Leaf[] | undefined {
    return remembered(this.leaves, `${id} ${size.hi}`, () => {
      const capacity = Math.min(Number(size.hi), 2 ** 30);
      return "type" in origin && rowOf(origin.type, capacity).type.kind === "record"
        ? leavesOf(origin.type, capacity)
        : undefined;
    });
  }
}
