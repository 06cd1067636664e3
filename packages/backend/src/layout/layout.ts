/**
 * Where each object lives in the model.
 *
 * Objects that one pointer may lead to form a *region*, which gives each of them a slot. A pointer is
 * `slot * window + offset / unit`. Where pointers only ever point at whole objects the window is 1, and a pointer is the
 * index of the paper's `node_mem[p]`. Slot 0 is the null pointer's. Where the bits of an address matter, an
 * object starts a little off its slot, so that it is aligned as it was promised and no further.
 *
 * Within a region, objects of one shape form a *family*, with one *column* for each scalar of that shape. Each object, or
 * each statement that allocates, has a *pool* of the family's slots.
 */

import * as ir from "@c2pml/ir";
import type { Bound, Expression, Global, Placement, Procedure, ScalarType, Type } from "@c2pml/ir";
import type { Offsets } from "../analysis/offsets.ts";
import type { MemoryObject } from "../analysis/value.ts";

export interface Region {
  readonly families: Family[];
  /** The bytes that 1 stands for in an offset. */
  unit: number;
  window: number;
  /** How far before its object a pointer may stand, in units. */
  margin: number;
  /** The most that one of its objects is skewed by, either way. */
  slack: number;
  /** Its pointers are also integers, so they count in bytes and stay clear of small numbers. */
  readonly exposed: boolean;
  /** The program can tell where its objects lie, so a replay must put them in the same places. */
  readonly placed: boolean;
  /** A scan of memory may miss some of its pointers. */
  readonly disguised: boolean;
  firstSlot: number;
  endSlot: number;
}

export interface Family {
  readonly name: string;
  readonly region: Region;
  /** The type of an object, as far as it is known. */
  readonly type: Type;
  /** The bytes that each slot has room for. */
  readonly capacity: number;
  /** Where the size of an object may be more than that. */
  readonly capacityBound?: Bound;
  readonly pools: Pool[];
  firstSlot: number;
  endSlot: number;
  /** The slot that has index 0 in the family's arrays. */
  baseSlot: number;
  readonly columns: Column[];
  /** The size of each object, where they differ. */
  sizes?: Global;
  /** Whether each object is live, where that is ever asked. */
  valid?: Global;
  /** The one object is a local of this procedure's processes. */
  readonly owner?: Procedure;
  readonly ghost: boolean;
}

/** As much of a family as it takes to find a cell. */
export type Columns = Pick<Family, "firstSlot" | "endSlot" | "baseSlot" | "columns">;

export interface Pool {
  readonly objects: readonly MemoryObject[];
  readonly storage: "static" | "stack" | "heap";
  /**
   * `fixed`: one slot. `counted`: slots in turn, none twice. `prompt`: the first that is not live, since no pointer
   * outlives its object. `collected`: the first that nothing points to.
   */
  readonly policy: "fixed" | "counted" | "prompt" | "collected";
  readonly size: number;
  readonly bound?: Bound;
  /** An access can find its object freed. */
  readonly mortal: boolean;
  /** How many bytes after the start of its slot an object starts. */
  readonly skew: number;
  firstSlot: number;
}

/** A scalar of an object, or all those that indexing leads to from it. */
export interface Column {
  readonly family: Columns;
  readonly global: Global;
  readonly type: ScalarType;
  readonly size: number;
  /** The terms are its dimensions, the outermost first. */
  readonly offsets: Offsets;
  /** How many of the dimensions share the first index with the slot. The rest share the second. */
  readonly outerDimensions: number;
  readonly outerLength: number;
  readonly innerLength: number;
  /** The region that its pointers lead into. */
  readonly target?: Region;
}

export interface Layout {
  readonly regions: readonly Region[];
  readonly homes: ReadonlyMap<MemoryObject, { readonly family: Family; readonly pool: Pool }>;
}

export function regionOf(layout: Layout, objects: readonly MemoryObject[]): Region | undefined {
  return layout.homes.get(objects[0])?.family.region;
}

/** The pointer to the start of the object in a slot. */
export function addressOf({ window }: Region, { skew }: Pool, slot: number): number {
  return slot * window + skew;
}

export function poolAt({ pools }: Family, slot: number): Pool {
  return pools.findLast(({ firstSlot }) => firstSlot <= slot)!;
}

/** Where a replay is to put the object in a slot, if that matters. */
export function placementOf(family: Family, slot: number): Placement | undefined {
  const { region } = family;
  if (!region.placed) return undefined;
  const from = BigInt(slot * region.window - region.margin);
  return { address: BigInt(addressOf(region, poolAt(family, slot), slot)), from, to: from + BigInt(region.window) };
}

/** The slot whose window a `long` lies in. */
export function slotOf(pointer: Expression, { window, margin }: Region): Expression {
  return ir.binary(">>", ir.plus(pointer, margin), ir.constant(Math.log2(window)));
}

export function slotCount({ firstSlot, endSlot }: Columns): number {
  return endSlot - firstSlot;
}

export function typeName(type: Type): string {
  switch (type.kind) {
    case "record":
    case "opaque":
      return type.name;
    case "array":
      return typeName(type.element);
    case "integer":
      return (
        type.floating?.name.replace(" ", "_") ??
        { 1: "bool", 8: "char", 16: "short", 32: "int", 64: "long", 128: "int128" }[type.bits]
      );
    case "pointer":
      return "pointer";
    default:
      return "block";
  }
}
